import { parseAddress } from './addresses.ts';

const AUTHORITY = /^(?:(https?):\/\/)?(?:\[([^\]]+)\]|([\w.-]+))(?::(\d{1,5}))?\/?$/i;
const LONGEST_HOST = 300;

export interface HostParts {
  scheme?: string;
  /** IPv6 has no brackets. */
  host: string;
  port?: number;
}

/** Takes apart a host as people paste it, or gives `undefined` if it is more than a host. */
export function splitHost(pasted: string): HostParts | undefined {
  const text = pasted.trim();
  if (text.length > LONGEST_HOST) return undefined;
  if (parseAddress(text)) return { host: text };
  const [, scheme, bracketed, name, digits] = AUTHORITY.exec(text) ?? [];
  const host = bracketed ?? name;
  if (host === undefined || host.startsWith('.') || host.includes('..')) return undefined;
  // Resolvers read `10.1` and `010.0.0.1` as addresses that the author did not mean.
  if ((bracketed !== undefined || /^[\d.]+$/.test(host)) && !parseAddress(host)) return undefined;
  const port = digits === undefined ? undefined : Number(digits);
  if (port !== undefined && (port < 1 || port > 65_535)) return undefined;
  return { scheme: scheme?.toLowerCase(), host, port };
}
