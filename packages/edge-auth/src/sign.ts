import { createNonce, hmacWith } from '#crypto';
import {
  AUTH_HEADER,
  CLIENT_IP_HEADER,
  readHeader,
  SIGNATURE_HEADER,
  SIGNATURE_INPUT_HEADER,
  type SignedRequest,
} from './request.ts';
import { readSecret, type Secret } from './secret.ts';
import {
  ALGORITHM,
  ESCAPED_LABEL,
  escapeTarget,
  LABEL,
  PROTECTED_HEADERS,
  REQUIRED_COMPONENTS,
  signatureBase,
} from './signature-base.ts';

export interface SignerOptions {
  secret: Secret;
  /** Names the edge location, such as `LHR`: 1 to 128 printable ASCII characters, with no comma. */
  pop: string;
}

/** The request exactly as it will be sent, after every rewrite and header edit. */
export interface RequestToSign extends Omit<SignedRequest, 'headers'> {
  /** Read for the digest headers, which are signed when present. */
  headers?: SignedRequest['headers'];
  /** Sent as `Edge-Client-IP`. */
  clientIp?: string;
}

export interface EdgeSigner {
  /** The `Edge-Auth` value. It is computed once a second, and is a promise only while WebCrypto does so. */
  plain(now?: number): string | Promise<string>;
  /** Every header to set for bound mode, `Edge-Auth` included. Call it again for each retry. */
  bound(request: RequestToSign, now?: number): Promise<[name: string, value: string][]>;
}

const POP = /^[ -+\--~]{1,128}$/;
const KEY_ID_MESSAGE = 'edge-auth key id';

function toSeconds(now: number): number {
  if (!(now >= 0 && now < 1e15)) throw new RangeError('edge-auth: now must be a time in milliseconds.');
  return Math.floor(now / 1000);
}

/** Makes a signer to keep for as long as its secret lasts. Throws if an option is unusable. */
export function createEdgeSigner({ secret, pop }: SignerOptions): EdgeSigner {
  const hmac = hmacWith(readSecret(secret, 'secret'), 'sha256');
  if (typeof pop !== 'string' || !POP.test(pop)) {
    throw new TypeError('edge-auth: pop must be 1 to 128 printable ASCII characters, with no comma.');
  }
  let latest = { seconds: -1, value: '' };
  let keyId: string | undefined;

  function plain(now: number = Date.now()): string | Promise<string> {
    const seconds = toSeconds(now);
    if (seconds === latest.seconds) return latest.value;
    const remember = (hex: string): string => {
      latest = { seconds, value: `${seconds},${pop},0x${hex}` };
      return latest.value;
    };
    const hex = hmac.sign(`${seconds},${pop}`, 'hex');
    return typeof hex === 'string' ? remember(hex) : hex.then(remember);
  }

  async function sign(request: SignedRequest, components: string[], parameters: string): Promise<string> {
    const base = signatureBase(request, components, parameters);
    if (base === undefined) {
      throw new TypeError('edge-auth: a signed part of the request is missing or holds a line break.');
    }
    return hmac.sign(base, 'base64');
  }

  async function bound(request: RequestToSign, now: number = Date.now()): Promise<[string, string][]> {
    const { method, authority, target, clientIp, headers = {} } = request;
    const covered = new Map<string, string>();
    for (const name of PROTECTED_HEADERS) {
      const value = name === CLIENT_IP_HEADER ? clientIp || undefined : readHeader(headers, name);
      if (value !== undefined) covered.set(name, value);
    }
    keyId ??= (await hmac.sign(KEY_ID_MESSAGE, 'hex')).slice(0, 16);

    const components = [...REQUIRED_COMPONENTS, ...covered.keys()];
    const parameters =
      `("${components.join('" "')}");created=${toSeconds(now)}` +
      `;keyid="${keyId}";alg="${ALGORITHM}";nonce="${createNonce()}"`;
    const sent = { method, authority, target, headers: covered };
    let input = `${LABEL}=${parameters}`;
    let signature = `${LABEL}=:${await sign(sent, components, parameters)}:`;

    const escaped = escapeTarget(target);
    if (escaped !== target) {
      const tagged = `${parameters};tag="${ESCAPED_LABEL}"`;
      input += `, ${ESCAPED_LABEL}=${tagged}`;
      signature += `, ${ESCAPED_LABEL}=:${await sign({ ...sent, target: escaped }, components, tagged)}:`;
    }

    const added: [string, string][] = [
      [AUTH_HEADER, await plain(now)],
      [SIGNATURE_INPUT_HEADER, input],
      [SIGNATURE_HEADER, signature],
    ];
    if (clientIp) added.push([CLIENT_IP_HEADER, clientIp]);
    return added;
  }

  return { plain, bound };
}

/** The value of one `Edge-Auth` header. To sign many requests, keep a `createEdgeSigner`. */
export async function signEdgeAuth(options: SignerOptions & { now?: number }): Promise<string> {
  return createEdgeSigner(options).plain(options.now);
}
