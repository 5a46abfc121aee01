import type { TestRequest } from '../types.ts';
import {
  backend,
  block,
  blocked,
  FORWARDED,
  matches,
  rule,
  start,
  type Template,
  test,
  under,
  wire,
} from './parts.ts';

const clientIp = '203.0.113.7';

function post(url: string): TestRequest {
  return { method: 'POST', url, clientIp };
}

export const loginRateLimit: Template = {
  name: 'login-rate-limit',
  title: 'Login rate limit',
  description: 'Each address may try to sign in five times a minute.',
  graph: {
    ...wire({
      request: start('sign-in'),
      'sign-in': {
        ...rule(
          'Sign-in attempt',
          'AND',
          { field: 'method', operator: 'equals', value: 'POST' },
          under('/(?:login|sign-?in)'),
        ),
        to: { match: 'attempts', noMatch: 'origin' },
      },
      attempts: {
        type: 'rateLimit',
        data: { limit: 5, windowUnit: 'minute', keyBy: 'ip' },
        to: { ok: 'origin', exceeded: 'slow-down' },
      },
      'slow-down': block(429, 'Too many sign-in attempts'),
      origin: backend('origin'),
    }),
    tests: [
      test('the fifth attempt passes', post('/login'), FORWARDED, 5),
      test('the sixth does not', post('/login'), blocked(429), 6),
      test('another spelling counts too', post('/Login/'), blocked(429), 6),
      test('loading the form is free', { url: '/login', clientIp }, FORWARDED, 20),
      test('a longer name is free', post('/login-help'), FORWARDED, 20),
    ],
  },
};

const withKey: TestRequest = { url: '/api/orders', headers: { 'X-API-Key': 'example' }, clientIp };

export const apiRateLimit: Template = {
  name: 'api-rate-limit',
  title: 'API rate limit',
  description: '100 calls a minute for each API key, and 300 for each address, as keys can be made up.',
  graph: {
    ...wire({
      request: start('api'),
      api: {
        ...rule('API', 'AND', under('/api')),
        to: { match: 'per-address', noMatch: 'origin' },
      },
      'per-address': {
        type: 'rateLimit',
        data: { limit: 300, windowUnit: 'minute', keyBy: 'ip' },
        to: { ok: 'per-key', exceeded: 'busy-address' },
      },
      'per-key': {
        type: 'rateLimit',
        data: { limit: 100, windowUnit: 'minute', keyBy: 'header', headerName: 'X-API-Key' },
        to: { ok: 'origin', exceeded: 'busy-key' },
      },
      'busy-address': block(429, 'Too many requests from this address'),
      'busy-key': block(429, 'Too many requests for this key'),
      origin: backend('origin'),
    }),
    tests: [
      test('100 calls pass', withKey, FORWARDED, 100),
      test('the next does not', withKey, blocked(429, 'Too many requests for this key'), 101),
      test('with no key, the address stands in', { url: '/api/orders', clientIp }, blocked(429), 101),
      test('an address has its own limit', withKey, blocked(429, 'Too many requests from this address'), 301),
      test('the API guide is not the API', { url: '/api-guide', clientIp }, FORWARDED, 301),
    ],
  },
};

const ATTACK_TOOLS = String.raw`\b(?:sqlmap|nikto|nuclei|masscan|zgrab|wpscan|gobuster|feroxbuster|dirbuster)\b`;
const CRAWLER = 'Mozilla/5.0 (compatible; ExampleBot/2.1; +https://crawler.example/about)';
const PHONE =
  'Mozilla/5.0 (Linux; Android 13; CUBOT X70) AppleWebKit/537.36 Chrome/131.0 Mobile Safari/537.36';

function from(userAgent: string, isBot: boolean): TestRequest {
  return { url: '/', headers: { 'User-Agent': userAgent }, clientIp, facts: { isBot } };
}

export const bots: Template = {
  name: 'bots',
  title: 'Bots',
  description: 'Blocks attack tools that name themselves, challenges nameless clients and slows crawlers.',
  graph: {
    ...wire({
      request: start('attack-tool'),
      'attack-tool': {
        ...rule('Attack tool', 'AND', matches('userAgent', ATTACK_TOOLS)),
        to: { match: 'deny', noMatch: 'nameless' },
      },
      deny: block(403, 'Forbidden'),
      nameless: {
        type: 'condition',
        data: { field: 'userAgent', operator: 'notExists' },
        to: { true: 'prove-it', false: 'crawler' },
      },
      'prove-it': { type: 'action', data: { action: 'challenge' }, to: { next: 'origin' } },
      crawler: {
        type: 'condition',
        data: { field: 'isBot', operator: 'equals', value: true },
        to: { true: 'crawl-rate', false: 'origin' },
      },
      'crawl-rate': {
        type: 'rateLimit',
        data: { limit: 60, windowUnit: 'minute', keyBy: 'ip' },
        to: { ok: 'origin', exceeded: 'slow-down' },
      },
      'slow-down': block(429, 'Please crawl more slowly'),
      origin: backend('origin'),
    }),
    tests: [
      test('an attack tool', from('sqlmap/1.8', true), blocked(403)),
      test('a name that only starts like one', from('NucleiViewer/3.0', false), FORWARDED),
      test('no User-Agent', { url: '/', clientIp }, { outcome: 'challenge' }),
      test('a polite crawler', from(CRAWLER, true), FORWARDED, 60),
      test('a hasty crawler', from(CRAWLER, true), blocked(429), 61),
      test('a phone with "bot" in its name', from(PHONE, false), FORWARDED, 61),
    ],
  },
};
