import type { ConfigStore, KvStore, Sdk, SecretStore } from './sdk.ts';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Opens stores by name; one that is not linked to the service is `undefined`. A store is opened anew for
 * each request, because an open Config Store may go on showing old items.
 */
export class Stores {
  private readonly sdk: Sdk;
  /** Links belong to a service version, so a sandbox never sees one appear. */
  private readonly unlinked = new Set<string>();

  constructor(sdk: Sdk) {
    this.sdk = sdk;
  }

  config(name: string): ConfigStore | undefined {
    return this.open('config', this.sdk.ConfigStore, name);
  }

  secret(name: string): SecretStore | undefined {
    return this.open('secret', this.sdk.SecretStore, name);
  }

  kv(name: string): KvStore | undefined {
    return this.open('kv', this.sdk.KVStore, name);
  }

  private open<Store>(kind: string, Opened: new (name: string) => Store, name: string): Store | undefined {
    const key = `${kind} ${name}`;
    if (this.unlinked.has(key)) return undefined;
    try {
      return new Opened(name);
    } catch (error) {
      // Any other failure must not read as "no secret", or requests would go out unsigned.
      if (!messageOf(error).includes('Store named')) throw error;
      this.unlinked.add(key);
      return undefined;
    }
  }
}
