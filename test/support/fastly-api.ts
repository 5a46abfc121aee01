// A loopback stand-in for the part of Fastly's API that deploys and uploads use, with its documented limits.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { readHead, readRules, STORE_LAYOUT, type StoreSource } from '@edgeward/graph-schema/store';
import {
  type Account,
  ApiFault,
  type Change,
  createAccount,
  createStore,
  route,
  type Store,
} from './fastly-api-routes.ts';

export type { Change } from './fastly-api-routes.ts';

/** The id that Viceroy gives every service, so that what is deployed here can be served there. */
export const VICEROY_SERVICE_ID = '0000000000000000000000';

export interface CannedAnswer {
  status: number;
  headers?: Record<string, string>;
  body?: string;
}

export interface FastlyApiOptions {
  /** Starts with an empty Config Store `security_rules`, linked to the service. */
  linked?: boolean;
  /** Starts with that store, linked, and holding these items. */
  items?: Record<string, string>;
}

export interface FastlyApi {
  endpoint: string;
  token: string;
  serviceId: string;
  /** Answers `/_version` with the hash of the rules that the active version would load. */
  serviceUrl: string;
  /** Everything that the command needs to use this server and nothing else. */
  env: Record<string, string>;
  account: Account;
  /** Every request to the API so far, as `METHOD /path`. */
  requests: string[];
  /** Every change to the account so far. A bulk request makes one for each item. */
  changes: Change[];
  /** Answers in the API's place when it returns something. */
  intercept?: (request: string) => CannedAnswer | 'drop' | undefined | Promise<undefined>;
  /** Adds a KV Store that no service links to. */
  addKvStore(name: string): Store;
  /** Makes that many more changes, then drops every connection. `Infinity` restores service. */
  cutOffAfter(changes: number): void;
  /** Makes `/_version` report this hash, as a lagging edge would. */
  staleHash?: string;
  /** The items of the Config Store, or KV Store, that the active version opens for its rules. */
  configItems(): Record<string, string>;
  kvItems(): Record<string, string>;
  /** The hash of the rules that the service would load now. */
  servedHash(): Promise<string | undefined>;
  close(): Promise<void>;
}

class CutOff extends Error {}

export async function startFastlyApi(options: FastlyApiOptions = {}): Promise<FastlyApi> {
  const token = 'test-token-Zk81xQp0vLm3';
  const serviceId = VICEROY_SERVICE_ID;
  let changesLeft = Number.POSITIVE_INFINITY;
  const changes: Change[] = [];
  const account = createAccount(serviceId, options.items ?? (options.linked ? {} : undefined), (change) => {
    changes.push(change);
    if (--changesLeft <= 0) throw new CutOff();
  });

  const linkedItems = (name: string): Record<string, string> => {
    const active = account.services.get(serviceId)?.versions.find((version) => version.active);
    const link = active?.links.find((candidate) => candidate.name === name);
    return Object.fromEntries(account.stores.find((store) => store.id === link?.resource_id)?.items ?? []);
  };

  async function answerApi(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = Buffer.concat(await request.toArray());
    const line = `${request.method} ${request.url}`;
    api.requests.push(line);
    const canned = await api.intercept?.(line);
    if (canned === 'drop' || changesLeft <= 0) throw new CutOff();
    if (canned) return void response.writeHead(canned.status, canned.headers).end(canned.body);
    if (request.headers['fastly-key'] !== token) {
      throw new ApiFault(401, 'Provided credentials are missing or invalid');
    }
    if (request.method !== 'GET') {
      response.setHeader('Fastly-RateLimit-Reset', Math.floor(Date.now() / 1000) + 3600);
      response.setHeader('Fastly-RateLimit-Remaining', Math.max(0, account.writesLeft - 1));
      if (account.writesLeft-- <= 0) throw new ApiFault(429, 'Too many requests');
    }
    const [status, answer, headers] = route(account, {
      method: request.method ?? '',
      url: new URL(request.url ?? '', api.endpoint),
      contentType: request.headers['content-type'] ?? '',
      metadata: request.headers.metadata as string | undefined,
      body,
    });
    if (answer === undefined || Buffer.isBuffer(answer)) response.writeHead(status, headers).end(answer);
    else sendJson(response, status, answer);
  }

  const apiServer = createServer((request, response) => {
    answerApi(request, response).catch((error) => {
      if (error instanceof CutOff) response.destroy();
      else sendJson(response, error.status ?? 500, { msg: error.message, detail: null });
    });
  });
  const edgeServer = createServer(async (request, response) => {
    if (request.url?.split('?')[0] !== '/_version') return sendJson(response, 404, {});
    sendJson(response, 200, { rules_hash: api.staleHash ?? (await api.servedHash()) ?? 'none' });
  });
  const servers = [apiServer, edgeServer];
  await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
  const endpoint = `http://127.0.0.1:${(apiServer.address() as AddressInfo).port}`;
  const serviceUrl = `http://127.0.0.1:${(edgeServer.address() as AddressInfo).port}`;

  const api: FastlyApi = {
    endpoint,
    token,
    serviceId,
    serviceUrl,
    env: {
      FASTLY_API_ENDPOINT: endpoint,
      FASTLY_API_TOKEN: token,
      FASTLY_SERVICE_ID: serviceId,
      EDGEWARD_SERVICE_URL: serviceUrl,
    },
    account,
    requests: [],
    changes,
    addKvStore(name) {
      createStore(account, 'kv', name);
      return account.stores.at(-1) as Store;
    },
    cutOffAfter(count) {
      changesLeft = count;
    },
    configItems: () => linkedItems(STORE_LAYOUT.configStore),
    kvItems: () => linkedItems(STORE_LAYOUT.kvStore),
    servedHash: () => hashServedFrom(serviceId, api.configItems(), api.kvItems()),
    async close() {
      const closed = servers.map((server) => once(server.close(), 'close'));
      for (const server of servers) server.closeAllConnections();
      await Promise.all(closed);
    },
  };
  return api;
}

/** The hash of the rules that an edge which sees these items would load, if any. */
export async function hashServedFrom(
  serviceId: string,
  config: Record<string, string>,
  kv: Record<string, string>,
): Promise<string | undefined> {
  const source: StoreSource = { serviceId, get: (key) => config[key], getKv: async (key) => kv[key] };
  try {
    const head = await readHead(source);
    return head && (await readRules(source, head)).version.hash;
  } catch {
    return undefined;
  }
}

function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}
