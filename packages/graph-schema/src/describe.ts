import { withDefaults } from './defaults.ts';
import { formatCount } from './errors.ts';
import { resolveField } from './tables/fields.ts';
import { isNodeType, NODES } from './tables/nodes.ts';
import { OPERATORS, resolveOperator } from './tables/operators.ts';
import type { Condition, GraphNode, NodeData, NodeType } from './types.ts';
import { valuesOf } from './values/scalars.ts';

const SHOWN_VALUES = 4;

type Describers = { [Type in NodeType]: (data: NodeData[Type]) => string };

function describeField({ field, headerName }: { field: string; headerName?: string }): string {
  const ref = resolveField(field, headerName);
  if (ref.kind === 'field') return ref.spec.label;
  if (field === 'header') return `header ${headerName ?? '…'}`;
  return field.replace(/^queryParam:/, 'parameter ').replace(/^(header|cookie):/, '$1 ');
}

/** A condition as a sentence, such as "path starts with /admin". */
export function describeCondition(condition: Condition): string {
  const operator = resolveOperator(condition.operator as unknown);
  if (operator === undefined || typeof condition.field !== 'string') return 'unfinished condition';
  const { label, takes } = OPERATORS[operator];
  const subject = `${describeField(condition)} ${label}`;
  if (takes === 'nothing') return subject;
  const values = valuesOf(condition);
  const shown = values.slice(0, SHOWN_VALUES).join(takes === 'text' || takes === 'pattern' ? ' or ' : ', ');
  const more = values.length > SHOWN_VALUES ? ` and ${formatCount(values.length - SHOWN_VALUES)} more` : '';
  return `${subject} ${shown || '""'}${more}${condition.caseSensitive === false ? ' (any case)' : ''}`;
}

const TRANSFORMS: Record<NodeData['transform']['operation'], string> = {
  lowercase: 'lower-case',
  uppercase: 'upper-case',
  urlDecode: 'URL-decode',
  base64Decode: 'base64-decode',
  htmlDecode: 'HTML-decode',
  removeWhitespace: 'strip spaces from',
  extract: 'extract from',
};

function describeRedirect({ url, statusCode }: { url?: string; statusCode?: number }): string {
  return `redirect (${statusCode}) to ${url}`;
}

const DESCRIBERS: Describers = {
  request: (): string => 'every request',
  condition: describeCondition,
  ruleGroup({ logic = 'AND', conditions }: NodeData['ruleGroup']): string {
    if (conditions.length === 0) return 'always';
    const sentences = conditions.map(describeCondition);
    const joiner = logic.toUpperCase();
    return joiner === 'NOT'
      ? `none of: ${sentences.join('; ')}`
      : sentences.join(` ${joiner.toLowerCase()} `);
  },
  listLookup: (data: NodeData['listLookup']): string =>
    `${describeField(data)} is in the list ${data.listType || '…'}`,
  rateLimit({ limit, windowUnit, keyBy, headerName }: NodeData['rateLimit']): string {
    const key = keyBy === 'header' ? headerName : keyBy === 'ip' ? 'address' : keyBy;
    return `at most ${formatCount(limit)} ${windowUnit === 'hour' ? 'an' : 'a'} ${windowUnit} for each ${key}`;
  },
  score: (data: NodeData['score']): string =>
    data.operation === 'add' ? `add ${data.value} to the score` : `score reaches ${data.threshold}`,
  transform: (data: NodeData['transform']): string =>
    `${TRANSFORMS[data.operation]} ${describeField(data)}${data.outputVar ? ` into ${data.outputVar}` : ''}`,
  header({ operation, name, value = '', target }: NodeData['header']): string {
    if (operation === 'remove') return `remove ${target} header ${name}`;
    if (operation === 'append') return `append ${value || '""'} to ${target} header ${name}`;
    return `set ${target} header ${name} to ${value || '""'}`;
  },
  rewrite: ({ pattern, replacement }: NodeData['rewrite']): string =>
    `rewrite ${pattern} to ${replacement || '""'}`,
  cache({ mode, ttl, ttlUnit = 'seconds' }: NodeData['cache']): string {
    if (mode === 'pass') return 'bypass the cache';
    if (ttl === undefined) return 'cache as the origin says';
    return `cache for ${ttl} ${ttl === 1 ? ttlUnit.replace(/s$/, '') : ttlUnit}`;
  },
  packageCache: ({ store }: NodeData['packageCache']): string =>
    `serve packages from ${store || 'the store'}`,
  logging: ({ endpoint, sampleRate }: NodeData['logging']): string =>
    `log ${sampleRate === 100 ? 'every request' : `${sampleRate}% of requests`}${endpoint ? ` to ${endpoint}` : ''}`,
  action(data: NodeData['action']): string {
    if (data.action === 'block') return `block with ${data.statusCode} ${data.message}`;
    if (data.action === 'redirect') return describeRedirect(data);
    return data.action === 'log' && data.message ? `log "${data.message}"` : data.action;
  },
  redirect: describeRedirect,
  backend: ({ host, port }: NodeData['backend']): string =>
    `forward to ${host}${port === 443 ? '' : `:${port}`}`,
};

/** What a node does, as a sentence. A node that is half typed, as in an editor, gets its type's label. */
export function describeNode(node: Pick<GraphNode, 'type' | 'data'>): string {
  if (!isNodeType(node.type)) return 'unknown node';
  const data: Record<string, unknown> = withDefaults(node) as Record<string, unknown>;
  const { properties, label } = NODES[node.type];
  for (const { name, required, when } of properties) {
    if (required && (when?.(data) ?? true)) data[name] ??= '…';
  }
  try {
    return (DESCRIBERS[node.type] as (data: unknown) => string)(data);
  } catch {
    return label.toLowerCase();
  }
}
