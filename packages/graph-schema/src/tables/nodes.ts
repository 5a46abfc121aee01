import type { NodeData, NodeType } from '../types.ts';
import { BACKEND_PROPERTIES } from './backend.ts';
import { CASE_PROPERTY, CONDITION_PROPERTIES, FIELD_PROPERTIES } from './conditions.ts';
import { type Property, property, whenIs } from './property.ts';

export interface NodeSpec<Data = NodeData[NodeType]> {
  label: string;
  summary: string;
  group: 'Start' | 'Decide' | 'Change' | 'Finish';
  properties: readonly Property[];
  /** Valid data for a new node, but for a `listLookup`, which needs its list. */
  initial: Data;
}

const REQUIRED = { required: true };
const A_BILLION = 1_000_000_000;
const TIME_UNIT: Partial<Property> = {
  choices: ['seconds', 'minutes', 'hours', 'days'],
  aliases: { second: 'seconds', minute: 'minutes', hour: 'hours', day: 'days' },
  default: 'seconds',
};
const CACHING = whenIs('mode', 'configure', undefined);
const CACHE_TIME = { min: 0, max: A_BILLION, ...CACHING };

function redirectProperties(applies: Pick<Property, 'when'>): Property[] {
  return [
    property('url', 'text', 'URL', 'Where to send the client. `{{path}}` and other fields are filled in.', {
      ...REQUIRED,
      ...applies,
    }),
    property('statusCode', 'choice', 'Status', 'The status of the redirect.', {
      choices: [301, 302, 303, 307, 308],
      default: 302,
      ...applies,
    }),
    property('preserveQuery', 'boolean', 'Keep the query', "Add the request's query to the URL.", {
      default: true,
      ...applies,
    }),
  ];
}

/** Every node type. Validation, the JSON Schema, the editor's forms and the manual all read this. */
export const NODES: { readonly [Type in NodeType]: NodeSpec<NodeData[Type]> } = {
  request: {
    label: 'Request',
    summary: 'Where every request starts. A graph has exactly one.',
    group: 'Start',
    properties: [],
    initial: {},
  },
  condition: {
    label: 'Condition',
    summary: 'Tests one field of the request.',
    group: 'Decide',
    properties: CONDITION_PROPERTIES,
    initial: { field: 'path', operator: 'startsWith', value: '/admin' },
  },
  ruleGroup: {
    label: 'Rule group',
    summary: 'Tests several conditions together.',
    group: 'Decide',
    properties: [
      property('name', 'text', 'Name', 'What the rule is for.'),
      property('logic', 'choice', 'Logic', 'All of the conditions, any of them, or none of them.', {
        choices: ['AND', 'OR', 'NOT'],
        aliases: { and: 'AND', or: 'OR', not: 'NOT' },
        default: 'AND',
      }),
      property('conditions', 'conditions', 'Conditions', 'An empty group always matches.', REQUIRED),
    ],
    initial: { logic: 'AND', conditions: [{ field: 'path', operator: 'startsWith', value: '/admin' }] },
  },
  listLookup: {
    label: 'List lookup',
    summary: 'Looks a field up in a named list.',
    group: 'Decide',
    properties: [
      property('listType', 'list', 'List', 'A name in `lists`.', REQUIRED),
      ...FIELD_PROPERTIES,
      CASE_PROPERTY,
    ],
    initial: { listType: '', field: 'clientIp' },
  },
  rateLimit: {
    label: 'Rate limit',
    summary: 'Counts requests and turns aside those over a limit.',
    group: 'Decide',
    properties: [
      property('limit', 'integer', 'Limit', 'How many requests pass in one window.', {
        ...REQUIRED,
        min: 1,
        max: A_BILLION,
      }),
      property('windowUnit', 'choice', 'Per', 'The length of the window.', {
        ...REQUIRED,
        choices: ['second', 'minute', 'hour'],
        aliases: { seconds: 'second', minutes: 'minute', hours: 'hour' },
      }),
      property('keyBy', 'choice', 'Count by', 'What is counted apart. Where it is missing, the address.', {
        choices: ['ip', 'fingerprint', 'header', 'path'],
        default: 'ip',
      }),
      property('headerName', 'text', 'Header name', 'The header to count by.', {
        ...REQUIRED,
        ...whenIs('keyBy', 'header'),
      }),
    ],
    initial: { limit: 100, windowUnit: 'minute', keyBy: 'ip' },
  },
  score: {
    label: 'Score',
    summary: "Adds to the request's score, or tests the total.",
    group: 'Decide',
    properties: [
      property('operation', 'choice', 'Operation', 'Add points, or test the total.', {
        ...REQUIRED,
        choices: ['add', 'threshold'],
      }),
      property('value', 'number', 'Points', 'How much to add. It may be negative.', {
        ...REQUIRED,
        min: -A_BILLION,
        max: A_BILLION,
        ...whenIs('operation', 'add'),
      }),
      property('threshold', 'number', 'Threshold', 'A score that reaches it counts as exceeded.', {
        ...REQUIRED,
        ...whenIs('operation', 'threshold'),
      }),
    ],
    initial: { operation: 'add', value: 10 },
  },
  transform: {
    label: 'Transform',
    summary: 'Decodes or extracts a field into a variable that later nodes read.',
    group: 'Change',
    properties: [
      property('operation', 'choice', 'Operation', 'Text that cannot be decoded stays as it is.', {
        ...REQUIRED,
        choices: [
          'lowercase',
          'uppercase',
          'urlDecode',
          'base64Decode',
          'htmlDecode',
          'removeWhitespace',
          'extract',
        ],
      }),
      ...FIELD_PROPERTIES,
      property('pattern', 'pattern', 'Pattern', 'Group 1 is kept, or else the whole match.', {
        ...REQUIRED,
        ...whenIs('operation', 'extract'),
      }),
      property('outputVar', 'text', 'Variable', 'The name under which later nodes read the result.'),
    ],
    initial: { operation: 'urlDecode', field: 'query', outputVar: 'decodedQuery' },
  },
  header: {
    label: 'Header',
    summary: 'Sets, appends to or removes a header. Conditions still see what the client sent.',
    group: 'Change',
    properties: [
      property('operation', 'choice', 'Operation', 'What to do with the header.', {
        ...REQUIRED,
        choices: ['set', 'append', 'remove'],
      }),
      property('name', 'text', 'Name', 'The header to edit.', REQUIRED),
      property('value', 'text', 'Value', '`{{country}}` and other fields are filled in.', {
        unset: [],
        ...whenIs('operation', 'set', 'append'),
      }),
      property('target', 'choice', 'On the', 'The request to the backend, or the response to the client.', {
        choices: ['request', 'response'],
        default: 'request',
      }),
    ],
    initial: { operation: 'set', name: 'X-Country', value: '{{country}}' },
  },
  rewrite: {
    label: 'Rewrite',
    summary: 'Changes the path sent to the backend. Conditions still see the original.',
    group: 'Change',
    properties: [
      property('pattern', 'pattern', 'Pattern', 'Its first match in the path is replaced.', REQUIRED),
      property('replacement', 'text', 'Replacement', '`$1` is the first group, and `$$` a dollar sign.', {
        unset: [],
      }),
    ],
    initial: { pattern: '^/old/(.*)', replacement: '/new/$1' },
  },
  cache: {
    label: 'Cache',
    summary: 'Sets how the response is cached, or bypasses the cache.',
    group: 'Change',
    properties: [
      property('mode', 'choice', 'Mode', '`pass` bypasses the cache.', {
        choices: ['configure', 'pass'],
        default: 'configure',
      }),
      property('ttl', 'number', 'Keep for', "If not set, the origin's headers decide.", CACHE_TIME),
      property('ttlUnit', 'choice', 'Unit', 'The unit of `ttl`.', { ...TIME_UNIT, ...CACHING }),
      property(
        'staleWhileRevalidate',
        'number',
        'Serve stale for',
        'How long an expired response is served while a fresh one is fetched.',
        CACHE_TIME,
      ),
      property('swrUnit', 'choice', 'Stale unit', 'The unit of `staleWhileRevalidate`.', {
        ...TIME_UNIT,
        ...CACHING,
      }),
      property('surrogateKeys', 'text', 'Surrogate keys', 'Names to purge by, with spaces between.', CACHING),
    ],
    initial: { mode: 'configure', ttl: 5, ttlUnit: 'minutes' },
  },
  packageCache: {
    label: 'Package cache',
    summary: 'Serves downloads from a store once the origin has authorised them.',
    group: 'Change',
    properties: [property('store', 'text', 'Store', "The store's name. The host's default if not set.")],
    initial: {},
  },
  logging: {
    label: 'Logging',
    summary: 'Writes a record of the request to a log.',
    group: 'Change',
    properties: [
      property('endpoint', 'text', 'Endpoint', "A log sink's name."),
      property('sampleRate', 'number', 'Sample', 'The share of requests to record.', {
        min: 0,
        max: 100,
        default: 100,
        unit: '%',
      }),
      property('includeHeaders', 'boolean', 'Include headers', 'Credentials are always left out.', {
        default: false,
      }),
    ],
    initial: { endpoint: 'security_logs' },
  },
  action: {
    label: 'Action',
    summary: 'Blocks, allows, redirects, challenges or logs.',
    group: 'Finish',
    properties: [
      property('action', 'choice', 'Action', '`log` and a passed `challenge` go on to `next`, or allow.', {
        ...REQUIRED,
        choices: ['block', 'allow', 'redirect', 'challenge', 'log'],
      }),
      property('statusCode', 'integer', 'Status', 'The status of a block.', {
        min: 200,
        max: 599,
        default: 403,
        ...whenIs('action', 'block'),
      }),
      property('message', 'text', 'Message', 'The body of a block, as plain text.', {
        default: 'Blocked',
        ...whenIs('action', 'block'),
      }),
      property('message', 'text', 'Message', 'What `log` writes.', whenIs('action', 'log')),
      ...redirectProperties(whenIs('action', 'redirect')),
    ],
    initial: { action: 'block', statusCode: 403, message: 'Blocked' },
  },
  redirect: {
    label: 'Redirect',
    summary: 'Sends the client to another URL.',
    group: 'Finish',
    properties: redirectProperties({}),
    initial: { url: 'https://www.example.com{{path}}', statusCode: 302 },
  },
  backend: {
    label: 'Backend',
    summary: 'Forwards the request to an origin.',
    group: 'Finish',
    properties: BACKEND_PROPERTIES,
    initial: { name: 'origin', host: 'origin.example.com' },
  },
};

export function isNodeType(type: unknown): type is NodeType {
  return typeof type === 'string' && Object.hasOwn(NODES, type);
}
