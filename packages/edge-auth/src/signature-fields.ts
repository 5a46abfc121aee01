import {
  type InnerList,
  type Item,
  isInnerList,
  parseDictionary,
  serializeInnerList,
} from 'structured-headers';
import { ALGORITHM, ESCAPED_LABEL, LABEL, PROTECTED_HEADERS, REQUIRED_COMPONENTS } from './signature-base.ts';

/** A signature that covers enough, with the parameters that bound mode requires. Not yet verified. */
export interface Candidate {
  components: string[];
  /** The value of `@signature-params`. */
  parameters: string;
  created: number;
  expires: number | undefined;
  nonce: string;
  escaped: boolean;
  /** In base64. */
  signature: string;
}

const MAX_FIELD_LENGTH = 8192;
const MAX_CANDIDATES = 4;
const MAX_NONCE_LENGTH = 128;
const SIGNATURE_BYTES = 32;
const HEADER_NAME = /^[a-z\d!#$%&'*+.^_`|~-]+$/;

const OWN_COMPONENTS =
  REQUIRED_COMPONENTS.join('" "') + PROTECTED_HEADERS.map((name) => `(?:" "${name})?`).join('');
const OWN_INPUT = new RegExp(
  `^${LABEL}=(\\("(${OWN_COMPONENTS})"\\);created=([1-9]\\d{0,11})` +
    `;keyid="[\\da-f]{16}";alg="${ALGORITHM}";nonce="([\\da-f-]{32,36})")$`,
);
const OWN_SIGNATURE = new RegExp(`^${LABEL}=:([A-Za-z\\d+/]{42}[AEIMQUYcgkosw048]=):$`);

/** Our signer's usual spelling is already canonical, so it can skip the parser, which costs several HMACs. */
function readOwnSpelling(inputField: string, signatureField: string): Candidate | undefined {
  const [, parameters, components = '', created, nonce = ''] = OWN_INPUT.exec(inputField) ?? [];
  const signature = OWN_SIGNATURE.exec(signatureField)?.[1];
  if (parameters === undefined || signature === undefined) return undefined;
  return {
    components: components.split('" "'),
    parameters,
    created: Number(created),
    expires: undefined,
    nonce,
    escaped: false,
    signature,
  };
}

/** Reads `Signature-Input` and `Signature`. Any label will do; signatures of other kinds are passed over. */
export function readCandidates(inputField: string, signatureField: string): Candidate[] {
  if (inputField.length > MAX_FIELD_LENGTH || signatureField.length > MAX_FIELD_LENGTH) return [];
  const own = readOwnSpelling(inputField, signatureField);
  if (own) return [own];
  try {
    const signatures = parseDictionary(signatureField);
    return [...parseDictionary(inputField)]
      .flatMap(([label, input]) => toCandidate(input, signatures.get(label)?.[0]) ?? [])
      .slice(0, MAX_CANDIDATES);
  } catch {
    return [];
  }
}

function toCandidate(input: Item | InnerList, signature: unknown): Candidate | undefined {
  if (!(signature instanceof ArrayBuffer) || signature.byteLength !== SIGNATURE_BYTES) return undefined;
  if (!isInnerList(input)) return undefined;
  const components = readComponents(input[0]);
  const { created, expires, nonce, keyid, alg = ALGORITHM, tag } = Object.fromEntries(input[1]);
  const usable =
    components !== undefined &&
    isInteger(created) &&
    (expires === undefined || isInteger(expires)) &&
    typeof nonce === 'string' &&
    nonce.length > 0 &&
    nonce.length <= MAX_NONCE_LENGTH &&
    typeof keyid === 'string' &&
    alg === ALGORITHM;
  if (!usable) return undefined;
  return {
    components,
    parameters: serializeInnerList(input),
    created,
    expires,
    nonce,
    // The tag decides, because it is signed and the label is not.
    escaped: tag === ESCAPED_LABEL,
    signature: btoa(String.fromCharCode(...new Uint8Array(signature))),
  };
}

function readComponents(items: Item[]): string[] | undefined {
  const names = new Set<string>();
  for (const [name, parameters] of items) {
    if (typeof name !== 'string' || parameters.size > 0 || names.has(name)) return undefined;
    if (!REQUIRED_COMPONENTS.includes(name) && !HEADER_NAME.test(name)) return undefined;
    names.add(name);
  }
  return REQUIRED_COMPONENTS.every((name) => names.has(name)) ? [...names] : undefined;
}

function isInteger(value: unknown): value is number {
  return Number.isInteger(value);
}
