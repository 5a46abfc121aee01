import { gzip, Inflate } from 'pako';
import { fileError, type GraphError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { decodeText } from './text.ts';

const RAW = 'raw:';
/** Base64 of the bytes that every gzip stream starts with. */
const GZIP = 'H4sI';
const CHUNK = 8192;

export function isPacked(text: string): boolean {
  return /^\s*(?:H4sI|raw:)/.test(text);
}

export function tooLarge(): GraphError {
  const cause = `The rules are larger than ${LIMITS.documentBytes / 2 ** 20} MB.`;
  return fileError('too-large', cause, 'Shorten the lists, or split the rules between services.');
}

export function packText(json: string): string {
  const bytes = new TextEncoder().encode(json);
  if (bytes.length > LIMITS.documentBytes) throw tooLarge();
  const zipped = gzip(bytes, { level: 9 });
  let binary = '';
  for (let at = 0; at < zipped.length; at += CHUNK) {
    binary += String.fromCharCode(...zipped.subarray(at, at + CHUNK));
  }
  return btoa(binary);
}

export function unpackText(packed: string): string {
  const text = packed.trim();
  const raw = text.startsWith(RAW);
  if (!raw && !text.startsWith(GZIP)) throw damaged(`they start with neither "${GZIP}" nor "${RAW}"`);
  const bytes = fromBase64(raw ? text.slice(RAW.length) : text);
  return decodeText(raw ? bytes : unzip(bytes));
}

function damaged(reason: string): GraphError {
  const cause = `The packed rules cannot be read: ${reason}.`;
  return fileError('bad-packing', cause, 'Copy the whole value, or pack the rules again.');
}

function fromBase64(text: string): Uint8Array {
  let binary: string;
  try {
    binary = atob(text);
  } catch {
    throw damaged('they are not valid base64');
  }
  if (binary.length > LIMITS.documentBytes) throw tooLarge();
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

function unzip(bytes: Uint8Array): Uint8Array {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const inflater = new Inflate();
  inflater.onData = (chunk: Uint8Array): void => {
    size += chunk.length;
    if (size > LIMITS.documentBytes) throw tooLarge();
    chunks.push(chunk);
  };
  inflater.push(bytes, true);
  if (inflater.err || !inflater.ended) throw damaged('the gzip data is damaged or cut short');
  const whole = new Uint8Array(size);
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}
