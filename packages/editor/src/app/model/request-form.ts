import { parseAddress, type Scalar, type TestRequest } from '@edgeward/graph-schema';
import { headerRecord } from './curl.ts';

/** The simulator's request, as typed. */
export interface RequestForm {
  method: string;
  url: string;
  headers: string;
  clientIp: string;
  facts: Record<string, Scalar>;
  body: string;
  times: string;
  challengePassed: boolean;
}

export const MAX_SENDS = 10_000;

export const DEFAULT_FORM: RequestForm = {
  method: 'GET',
  url: 'https://example.com/',
  headers: 'User-Agent: Mozilla/5.0',
  clientIp: '203.0.113.9',
  facts: {},
  body: '',
  times: '1',
  challengePassed: false,
};

export interface Trial {
  request: TestRequest;
  times: number;
  challengePassed: boolean;
}

export type FormReading = { trial: Trial } | { field: keyof RequestForm; problem: string };

export function readForm(form: RequestForm): FormReading {
  const url = form.url.trim();
  if (!/^(?:\/|https?:\/\/[^/])/i.test(url)) {
    return { field: 'url', problem: 'Give a path, such as /admin, or a URL that starts with https://.' };
  }
  const clientIp = form.clientIp.trim();
  if (clientIp !== '' && parseAddress(clientIp) === undefined) {
    return { field: 'clientIp', problem: `"${clientIp}" is not an IPv4 or IPv6 address.` };
  }
  const times = Number(form.times);
  if (!Number.isInteger(times) || times < 1 || times > MAX_SENDS) {
    return { field: 'times', problem: `Send the request from 1 to ${MAX_SENDS.toLocaleString('en')} times.` };
  }
  const headers = new Map<string, string[]>();
  for (const [index, line] of form.headers.split(/\r\n?|\n/).entries()) {
    if (line.trim() === '') continue;
    const [, name, value = ''] = /^\s*([^\s:]+)\s*:(.*)$/.exec(line) ?? [];
    if (name === undefined) {
      return { field: 'headers', problem: `Line ${index + 1} is not a header. Write it as Name: value.` };
    }
    headers.set(name.toLowerCase(), [...(headers.get(name.toLowerCase()) ?? []), value.trim()]);
  }
  const facts = Object.entries(form.facts)
    .map(([name, value]) => [name, typeof value === 'string' ? value.trim() : value] as const)
    .filter(([, value]) => value !== '' && value !== false);

  const request: TestRequest = { ...(form.method === 'GET' ? {} : { method: form.method }), url };
  if (headers.size > 0) request.headers = headerRecord(headers);
  if (clientIp !== '') request.clientIp = clientIp;
  if (facts.length > 0) request.facts = Object.fromEntries(facts);
  if (form.body !== '') request.body = form.body;
  return { trial: { request, times, challengePassed: form.challengePassed } };
}

export function formOf(request: TestRequest, times = 1): RequestForm {
  const facts = Object.entries(request.facts ?? {}).filter(
    (fact): fact is [string, Scalar] => fact[1] !== null,
  );
  return {
    method: request.method?.toUpperCase() ?? 'GET',
    url: request.url,
    headers: Object.entries(request.headers ?? {})
      .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`))
      .join('\n'),
    clientIp: request.clientIp ?? '',
    facts: Object.fromEntries(facts),
    body: request.body ?? '',
    times: String(times),
    challengePassed: false,
  };
}
