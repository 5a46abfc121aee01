import {
  backend,
  block,
  blocked,
  FORWARDED,
  rule,
  start,
  type Template,
  test,
  under,
  wire,
} from './parts.ts';

const STAFF = ['192.0.2.0/24', '2001:db8:1::/48'];
const INSIDER = '192.0.2.10';
const OUTSIDER = '203.0.113.7';

export const adminAllowlist: Template = {
  name: 'admin-allowlist',
  title: 'Admin allowlist',
  description: 'Only your own addresses reach /admin. Put them in the list "staff".',
  graph: {
    ...wire({
      request: start('admin-area'),
      'admin-area': {
        ...rule('Admin area', 'AND', under('/admin')),
        to: { match: 'is-staff', noMatch: 'origin' },
      },
      'is-staff': {
        type: 'listLookup',
        data: { listType: 'staff', field: 'clientIp' },
        to: { found: 'origin', notFound: 'deny' },
      },
      deny: block(403, 'Forbidden'),
      origin: backend('origin'),
    }),
    lists: { staff: STAFF },
    tests: [
      test('staff get in', { url: '/admin/users', clientIp: INSIDER }, FORWARDED),
      test('staff get in over IPv6', { url: '/admin', clientIp: '2001:db8:1::5' }, FORWARDED),
      test('others do not', { url: '/admin/users', clientIp: OUTSIDER }, blocked(403)),
      test('nor by another spelling', { url: '/x/..//%41dmin/', clientIp: OUTSIDER }, blocked(403)),
      test('nor by a path parameter', { url: '/admin;v=1/users', clientIp: OUTSIDER }, blocked(403)),
      test(
        'nor by claiming an address',
        { url: '/admin', headers: { 'X-Forwarded-For': INSIDER }, clientIp: OUTSIDER },
        blocked(403),
      ),
      test('a longer word is public', { url: '/administration-guide', clientIp: OUTSIDER }, FORWARDED),
      test('so is a page about admins', { url: '/docs/admin', clientIp: OUTSIDER }, FORWARDED),
    ],
  },
};

export const requireApiKey: Template = {
  name: 'require-api-key',
  title: 'Required API key',
  description: 'Calls to /api with no X-API-Key get 401. Your origin still checks that the key is real.',
  graph: {
    ...wire({
      request: start('api'),
      api: {
        ...rule('API', 'AND', under('/api')),
        to: { match: 'preflight', noMatch: 'origin' },
      },
      preflight: {
        ...rule(
          'CORS preflight',
          'AND',
          { field: 'method', operator: 'equals', value: 'OPTIONS' },
          { field: 'header:Access-Control-Request-Method', operator: 'exists' },
        ),
        to: { match: 'origin', noMatch: 'has-key' },
      },
      'has-key': {
        type: 'condition',
        data: { field: 'header:X-API-Key', operator: 'exists' },
        to: { true: 'origin', false: 'name-scheme' },
      },
      'name-scheme': {
        type: 'header',
        data: { operation: 'set', name: 'WWW-Authenticate', value: 'ApiKey', target: 'response' },
        to: { next: 'no-key' },
      },
      'no-key': block(401, 'Send your key in the X-API-Key header'),
      origin: backend('origin'),
    }),
    tests: [
      test('a call with a key', { url: '/api/orders', headers: { 'x-api-key': 'example' } }, FORWARDED),
      test('a call with none', '/api/orders', blocked(401)),
      test('an empty key is none', { url: '/api/orders', headers: { 'X-API-Key': '' } }, blocked(401)),
      test('a key in the query does not count', '/api/orders?X-API-Key=example', blocked(401)),
      test(
        'a browser may ask first',
        { method: 'OPTIONS', url: '/api/orders', headers: { 'Access-Control-Request-Method': 'POST' } },
        FORWARDED,
      ),
      test('other OPTIONS calls need a key', { method: 'OPTIONS', url: '/api/orders' }, blocked(401)),
      test('a longer word is public', '/apiary', FORWARDED),
    ],
  },
};

export const geoBlock: Template = {
  name: 'geo-block',
  title: 'Block by country',
  description: 'The countries that you list get 451, except on /legal. On Node, serve it with --geo.',
  graph: {
    ...wire({
      request: start('listed'),
      listed: {
        type: 'listLookup',
        data: { listType: 'countries', field: 'country' },
        to: { found: 'legal-pages', notFound: 'origin' },
      },
      'legal-pages': {
        ...rule('Legal pages', 'AND', under('/legal')),
        to: { match: 'origin', noMatch: 'unavailable' },
      },
      unavailable: block(451, 'Not available in your country'),
      origin: backend('origin'),
    }),
    // Places where nobody lives, so that the template shuts nobody out until it is edited.
    lists: { countries: ['BV', 'HM'] },
    tests: [
      test('a listed country', { url: '/', facts: { country: 'BV' } }, blocked(451)),
      test('may read the terms', { url: '/legal/terms', facts: { country: 'BV' } }, FORWARDED),
      test(
        'a header cannot hide it',
        { url: '/', headers: { country: 'DE' }, facts: { country: 'HM' } },
        blocked(451),
      ),
      test('a similar code is not listed', { url: '/', facts: { country: 'BE' } }, FORWARDED),
      test('an unknown country passes', '/', FORWARDED),
    ],
  },
};

export const maintenance: Template = {
  name: 'maintenance',
  title: 'Maintenance page',
  description: 'Everyone gets 503 with Retry-After, but for your staff and the health check.',
  graph: {
    ...wire({
      request: start('is-staff'),
      'is-staff': {
        type: 'listLookup',
        data: { listType: 'staff', field: 'clientIp' },
        to: { found: 'origin', notFound: 'health-check' },
      },
      'health-check': {
        type: 'condition',
        data: { field: 'path', operator: 'equals', value: '/healthz' },
        to: { true: 'origin', false: 'retry-later' },
      },
      'retry-later': {
        type: 'header',
        data: { operation: 'set', name: 'Retry-After', value: '600', target: 'response' },
        to: { next: 'closed' },
      },
      closed: block(503, 'Down for maintenance. Please try again in ten minutes.'),
      origin: backend('origin'),
    }),
    lists: { staff: STAFF },
    tests: [
      test('visitors are told to wait', { url: '/shop', clientIp: OUTSIDER }, blocked(503)),
      test('staff see the site', { url: '/shop', clientIp: INSIDER }, FORWARDED),
      test('the health check works', { url: '/healthz', clientIp: OUTSIDER }, FORWARDED),
      test('and is no way in', { url: '/healthz/../shop', clientIp: OUTSIDER }, blocked(503)),
    ],
  },
};
