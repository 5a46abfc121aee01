import { backend, block, blocked, FORWARDED, rule, start, type Template, test, wire } from './parts.ts';
import { HIDDEN_FILES } from './scanner-paths.ts';

const visitor = { url: '/', clientIp: '203.0.113.7' };

export const starter: Template = {
  name: 'starter',
  title: 'Starter',
  description: 'Hides files such as .env, limits each address to 600 requests a minute, forwards the rest.',
  graph: {
    ...wire({
      request: start('hidden-file'),
      'hidden-file': {
        ...rule('Hidden file', 'AND', HIDDEN_FILES),
        to: { match: 'not-found', noMatch: 'per-address' },
      },
      'not-found': block(404, 'Not found'),
      'per-address': {
        type: 'rateLimit',
        data: { limit: 600, windowUnit: 'minute', keyBy: 'ip' },
        to: { ok: 'origin', exceeded: 'slow-down' },
      },
      origin: backend('origin'),
      'slow-down': block(429, 'Too many requests'),
    }),
    tests: [
      test('a page is forwarded', visitor, FORWARDED),
      test('an environment file is hidden', '/.env', blocked(404)),
      test('a script with a similar name is not', '/js/app.environment.js', FORWARDED),
      test('a flood is slowed', visitor, blocked(429), 601),
    ],
  },
};
