import type { Expectation } from '../types.ts';
import { backend, FORWARDED, rule, start, type Template, test, wire } from './parts.ts';

function movedTo(location: string): Expectation {
  return { outcome: 'redirect', status: 301, location };
}

export const redirects: Template = {
  name: 'redirects',
  title: 'Redirects',
  description: 'Moves a host, a page and a whole section for good, keeping the query.',
  graph: {
    ...wire({
      request: start('old-host'),
      'old-host': {
        type: 'condition',
        data: { field: 'host', operator: 'equals', value: 'example.com' },
        to: { true: 'to-www', false: 'old-page' },
      },
      'to-www': {
        type: 'redirect',
        data: { url: 'https://www.example.com{{path}}', statusCode: 301 },
      },
      'old-page': {
        type: 'condition',
        data: { field: 'path', operator: 'equals', value: '/prices.html' },
        to: { true: 'to-pricing', false: 'old-section' },
      },
      'to-pricing': { type: 'redirect', data: { url: '/pricing', statusCode: 301 } },
      'old-section': {
        type: 'condition',
        data: { field: 'path', operator: 'matches', value: '^/blog/[^/]+/?$' },
        to: { true: 'take-slug', false: 'origin' },
      },
      'take-slug': {
        type: 'transform',
        data: { operation: 'extract', field: 'path', pattern: '^/blog/([^/]+)', outputVar: 'slug' },
        to: { value_out: 'to-articles' },
      },
      'to-articles': { type: 'redirect', data: { url: '/articles/{{slug}}', statusCode: 301 } },
      origin: backend('origin'),
    }),
    tests: [
      test(
        'the bare host',
        'https://example.com/shop?page=2',
        movedTo('https://www.example.com/shop?page=2'),
      ),
      test('the new host stays', 'https://www.example.com/shop', FORWARDED),
      test('a moved page', '/prices.html', movedTo('/pricing')),
      test('a moved section', '/blog/hello-world?ref=feed', movedTo('/articles/hello-world?ref=feed')),
      test('a page with a similar name stays', '/eu/prices.html', FORWARDED),
      test('so does a similar section', '/blogroll/friends', FORWARDED),
    ],
  },
};

export const routing: Template = {
  name: 'routing',
  title: 'Routing by host and path',
  description: 'Sends one host to an API, /static/ to a cached file server, and the rest to the site.',
  graph: {
    ...wire({
      request: start('api-host'),
      'api-host': {
        type: 'condition',
        data: { field: 'host', operator: 'equals', value: 'api.example.com' },
        to: { true: 'api', false: 'static-file' },
      },
      'static-file': {
        ...rule(
          'Static file',
          'AND',
          { field: 'path', operator: 'startsWith', value: '/static/' },
          { field: 'method', operator: 'in', value: ['GET', 'HEAD'] },
        ),
        to: { match: 'keep-an-hour', noMatch: 'origin' },
      },
      'keep-an-hour': {
        type: 'cache',
        data: { mode: 'configure', ttl: 1, ttlUnit: 'hours' },
        to: { next: 'files' },
      },
      api: backend('services'),
      files: backend('files'),
      origin: backend('origin'),
    }),
    tests: [
      test('the API host', 'https://api.example.com/orders', { outcome: 'forward', backend: 'services' }),
      test(
        'with a port, in capitals',
        { url: '/orders', headers: { Host: 'API.example.com:8443' } },
        { outcome: 'forward', backend: 'services' },
      ),
      test('a host that only starts like it', 'https://api.example.com.example.net/orders', FORWARDED),
      test('a static file', '/static/app.css', { outcome: 'forward', backend: 'files' }),
      test('an upload is not cached', { method: 'POST', url: '/static/upload' }, FORWARDED),
      test('a path that leaves the folder', '/static/../account', FORWARDED),
      test('a longer word', '/statistics', FORWARDED),
    ],
  },
};
