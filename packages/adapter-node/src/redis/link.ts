import { Redis } from 'ioredis';
import { messageOf, SetupError } from '../errors.ts';
import type { RedisAddress } from './url.ts';

export interface RedisStatus {
  up: boolean;
  /** A sentence for the operator. It holds no password. */
  message: string;
}

export interface LinkOptions {
  timeoutMs: number;
  /** A PEM bundle to trust instead of the usual roots. */
  ca: string | undefined;
  onStatus: ((status: RedisStatus) => void) | undefined;
}

/** A connection that says nothing for this long is taken for dead, and replaced. */
const SILENCE_MS = 3000;
const LONGEST_RETRY_MS = 500;
/** Faults that waiting will not mend. */
const MISCONFIGURED = /^(?:WRONGPASS|NOAUTH|ERR invalid password|ERR DB index|ERR SELECT)/;

/** One connection that never makes a request wait past the deadline, and that mends itself. */
export class Link {
  readonly #client: Redis;
  readonly #name: string;
  readonly #password: string | undefined;
  readonly #options: LinkOptions;
  /** Commands past their deadline. While there are any, more would only queue behind them. */
  readonly #overdue = new Set<Promise<unknown>>();
  #fault: string | undefined;
  #closed = false;
  #started = false;

  constructor(address: RedisAddress, options: LinkOptions) {
    const { host, port, tls } = address;
    this.#name = `Redis at ${host.includes(':') ? `[${host}]` : host}:${port}`;
    this.#password = address.password;
    this.#options = options;
    this.#client = new Redis({
      ...address,
      tls: tls && { ...tls, ca: options.ca },
      // RESP3 would let the server send us elsewhere, and an old one echoes HELLO's password in its error.
      protocol: 2,
      lazyConnect: true,
      connectTimeout: SILENCE_MS,
      socketTimeout: SILENCE_MS + options.timeoutMs,
      disconnectTimeout: 0,
      // A command sent late, or twice, would count a request that has long been answered.
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      retryStrategy: (attempt: number): number => Math.min(attempt * 50, LONGEST_RETRY_MS),
      // After a failover the old primary is a replica, and the name leads to the new one.
      reconnectOnError: (error: Error): boolean => error.message.includes('READONLY'),
    });
    this.#client
      .on('error', (error: unknown): void => this.#down(messageOf(error)))
      .on('close', (): void => {
        this.#overdue.clear();
        this.#down('the connection closed');
      })
      .on('ready', (): void => this.#up());
  }

  /** Waits for the first attempt. A server that is down is no error, but a wrong password is. */
  async start(): Promise<void> {
    let misconfigured: string | undefined;
    const note = (error: unknown): void => {
      if (MISCONFIGURED.test(messageOf(error))) misconfigured ??= this.#scrub(messageOf(error));
    };
    let timer: NodeJS.Timeout | undefined;
    this.#client.on('error', note);
    await new Promise<void>((resolve: () => void): void => {
      // A server that is loading its data keeps the attempt open for as long as that takes.
      timer = setTimeout(resolve, SILENCE_MS);
      this.#client.connect().then(resolve, resolve);
    });
    clearTimeout(timer);
    this.#client.off('error', note);
    if (misconfigured !== undefined) {
      await this.close();
      const remedy = "Check the URL's user, password and database";
      throw new SetupError('bad-option', `${this.#name} refused us (${misconfigured}). ${remedy}.`);
    }
    const fault = this.#fault ?? 'it has not answered yet';
    this.#fault = undefined;
    this.#started = true;
    if (this.#client.status !== 'ready') this.#down(fault);
  }

  /** Makes a Lua script of one key callable. It is sent by its hash after the first time. */
  script(name: string, lua: string): (key: string, ...values: number[]) => Promise<unknown> {
    this.#client.defineCommand(name, { lua, numberOfKeys: 1 });
    const command = Reflect.get(this.#client, name).bind(this.#client);
    return (key: string, ...values: number[]): Promise<unknown> =>
      this.ask((): Promise<unknown> => command(key, ...values));
  }

  /** Rejects by the deadline, or at once in an outage, with an error that holds no key or password. */
  ask<Reply>(send: (client: Redis) => Promise<Reply>): Promise<Reply> {
    if (this.#client.status !== 'ready' || this.#overdue.size > 0 || this.#closed) {
      return Promise.reject(this.#error(this.#fault ?? 'the connection closed'));
    }
    return new Promise((resolve: (reply: Reply) => void, reject: (error: Error) => void): void => {
      const { timeoutMs } = this.#options;
      const sent = send(this.#client);
      let settled = false;
      const fail = (cause: string): void => {
        this.#down(cause);
        reject(this.#error(cause));
      };
      const expire = (): void => {
        if (settled) return;
        this.#overdue.add(sent);
        fail(`no answer in ${timeoutMs} ms`);
      };
      // If this process was the slow one, the reply is already waiting: sockets are read before immediates.
      const timer = setTimeout((): void => void setImmediate(expire), timeoutMs);
      const settle = (): void => {
        settled = true;
        clearTimeout(timer);
        this.#overdue.delete(sent);
      };
      sent.then(
        (reply: Reply): void => {
          settle();
          if (this.#overdue.size === 0) this.#up();
          resolve(reply);
        },
        (error: unknown): void => {
          settle();
          fail(this.#client.status === 'ready' ? messageOf(error) : 'the connection closed');
        },
      );
    });
  }

  async close(): Promise<void> {
    // Replies come in order, so this lets those on their way arrive.
    const drained = this.ask((client: Redis): Promise<string> => client.ping());
    this.#closed = true;
    await drained.catch((): void => {});
    this.#client.disconnect();
  }

  #scrub(text: string): string {
    return this.#password ? text.replaceAll(this.#password, 'REDACTED') : text;
  }

  #error(cause: string): Error {
    return new Error(`${this.#name}: ${this.#scrub(cause)}`);
  }

  #down(cause: string): void {
    if (this.#fault !== undefined) return;
    this.#fault = cause;
    this.#tell(false, `${this.#name} is unavailable (${this.#scrub(cause)}). Trying again.`);
  }

  #up(): void {
    if (this.#fault === undefined) return;
    this.#fault = undefined;
    this.#tell(true, `${this.#name} is available again.`);
  }

  #tell(up: boolean, message: string): void {
    if (!this.#started || this.#closed) return;
    try {
      this.#options.onStatus?.({ up, message });
    } catch {
      // A failing hook must not take the connection with it.
    }
  }
}
