import type { Expectation } from '../types.ts';
import { backend, draw, FORWARDED, rule, start, type Template, test } from './parts.ts';

function movedTo(location: string): Expectation {
  return { outcome: 'redirect', status: 301, location };
}

export const redirects: Template = {
  name: 'redirects',
  title: 'Redirects',
  description: 'Moves a host, a page and a whole section for good, keeping the query.',
  graph: {
    ...draw({
      request: start(2, 'old-host'),
      'old-host': {
        type: 'condition',
        data: { field: 'host', operator: 'equals', value: 'example.com' },
        at: [1, 2],
        to: { true: 'to-www', false: 'old-page' },
      },
      'to-www': {
        type: 'redirect',
        data: { url: 'https://www.example.com{{path}}', statusCode: 301 },
        at: [2, 0],
      },
      'old-page': {
        type: 'condition',
        data: { field: 'path', operator: 'equals', value: '/prices.html' },
        at: [2, 2],
        to: { true: 'to-pricing', false: 'old-section' },
      },
      'to-pricing': { type: 'redirect', data: { url: '/pricing', statusCode: 301 }, at: [3, 0] },
      'old-section': {
        type: 'condition',
        data: { field: 'path', operator: 'matches', value: '^/blog/[^/]+/?$' },
        at: [3, 2],
        to: { true: 'take-slug', false: 'origin' },
      },
      'take-slug': {
        type: 'transform',
        data: { operation: 'extract', field: 'path', pattern: '^/blog/([^/]+)', outputVar: 'slug' },
        at: [4, 0],
        to: { value_out: 'to-articles' },
      },
      'to-articles': { type: 'redirect', data: { url: '/articles/{{slug}}', statusCode: 301 }, at: [5, 0] },
      origin: { ...backend('origin'), at: [5, 2] },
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
    ...draw({
      request: start(1, 'api-host'),
      'api-host': {
        type: 'condition',
        data: { field: 'host', operator: 'equals', value: 'api.example.com' },
        at: [1, 1],
        to: { true: 'api', false: 'static-file' },
      },
      'static-file': {
        ...rule(
          'Static file',
          'AND',
          { field: 'path', operator: 'startsWith', value: '/static/' },
          { field: 'method', operator: 'in', value: ['GET', 'HEAD'] },
        ),
        at: [2, 3],
        to: { match: 'keep-an-hour', noMatch: 'origin' },
      },
      'keep-an-hour': {
        type: 'cache',
        data: { mode: 'configure', ttl: 1, ttlUnit: 'hours' },
        at: [3, 2],
        to: { next: 'files' },
      },
      api: { ...backend('services'), at: [4, 0] },
      files: { ...backend('files'), at: [4, 2] },
      origin: { ...backend('origin'), at: [4, 4] },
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
