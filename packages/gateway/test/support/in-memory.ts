import {
  type BackendRequest,
  type BackendResponse,
  createGateway,
  type GatewayOptions,
  type GatewayRequest,
  type GatewayResponse,
  type Platform,
  type Warning,
} from '@edgeward/gateway';
import type { Graph } from '@edgeward/graph-schema';
import { graphOf, type Step } from './graphs.ts';

export type Bytes = Uint8Array | AsyncIterable<Uint8Array>;

export interface Ask extends Partial<Omit<GatewayRequest<Bytes>, 'headers' | 'body'>> {
  headers?: Record<string, string | string[]>;
  body?: string;
}

export interface Setup extends GatewayOptions {
  platform?: Partial<Platform<Bytes>>;
  secrets?: Record<string, string>;
  extra?: Partial<Graph>;
  /** The backend. It may throw a `SendError`. */
  answer?(outgoing: BackendRequest<Bytes>, attempt: number): Partial<BackendResponse<Bytes>> | undefined;
}

export function headersOf(list: readonly string[]): Record<string, string> {
  const record: Record<string, string> = {};
  for (let at = 0; at < list.length; at += 2) {
    record[list[at]] = list[at] in record ? `${record[list[at]]}\n${list[at + 1]}` : list[at + 1];
  }
  return record;
}

export function requestOf(url: string, { headers, body, ...rest }: Ask = {}): GatewayRequest<Bytes> {
  return {
    method: body === undefined ? 'GET' : 'POST',
    url,
    scheme: 'http',
    peerAddress: '192.0.2.1',
    headers: Object.entries({ Host: 'app.test', ...headers }).flatMap(([name, values]) =>
      [values].flat().flatMap((value) => [name, value]),
    ),
    body: body === undefined ? undefined : Buffer.from(body),
    ...rest,
  };
}

async function textOf(body: GatewayResponse<Bytes>['body']): Promise<string> {
  if (body === undefined || typeof body === 'string') return body ?? '';
  const chunks = [];
  for await (const chunk of body instanceof Uint8Array ? [body] : body) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

/** A gateway on a platform with no sockets, whose clock the test moves. */
export function inMemory(
  steps: Step[] | undefined,
  { platform, secrets, extra, answer, ...options }: Setup = {},
) {
  const sent: BackendRequest<Bytes>[] = [];
  const lines: string[] = [];
  const warnings: Warning[] = [];
  const discarded: Bytes[] = [];
  const clock = { now: 1_800_000_000_000 };
  const gateway = createGateway<Bytes>(
    {
      async send(outgoing) {
        sent.push(outgoing);
        return { status: 200, headers: [], body: undefined, ...answer?.(outgoing, sent.length) };
      },
      discard: (body) => discarded.push(body),
      peekBody: async (request) => request.body as Uint8Array,
      secret: (name) => secrets?.[name],
      now: () => clock.now,
      ...platform,
    },
    { log: (line) => lines.push(line), onWarning: (warning) => warnings.push(warning), ...options },
  );
  const loadWarnings = steps ? gateway.load(graphOf(steps, extra)) : [];
  return {
    gateway,
    sent,
    lines,
    warnings,
    loadWarnings,
    discarded,
    clock,
    records: () => lines.map((line) => JSON.parse(line)),
    sentHeaders: (index = -1) => headersOf(sent.at(index)?.headers ?? []),
    async ask(url: string, ask?: Ask) {
      const { status, headers, body } = await gateway.handle(requestOf(url, ask));
      return { status, headers: headersOf(headers), text: await textOf(body) };
    },
  };
}
