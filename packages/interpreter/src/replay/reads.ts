import { type FieldRef, type GraphNode, resolveField, splitPlaceholders } from '@edgeward/graph-schema';

interface Reader {
  field: string;
  headerName?: string;
}

/** A rate limit cannot count without the first. With no fingerprint, it counts by address. */
const KEY_FIELDS = { ip: ['clientIp'], fingerprint: ['clientIp', 'ja4'], header: ['header'], path: ['path'] };

/** The fields and variables that a node reads. */
export function fieldsReadBy(node: GraphNode, variables: ReadonlySet<string>): FieldRef[] {
  return readersOf(node).map(({ field, headerName }) => resolveField(field, headerName, variables));
}

function readersOf({ type, data }: GraphNode): Reader[] {
  switch (type) {
    case 'condition':
    case 'listLookup':
    case 'transform':
      return [data];
    case 'ruleGroup':
      return data.conditions;
    case 'rateLimit':
      return KEY_FIELDS[data.keyBy ?? 'ip'].map((field) => ({ field, headerName: data.headerName }));
    case 'action':
    case 'redirect':
      return splitPlaceholders(data.url ?? '').filter((part) => typeof part !== 'string');
    default:
      return [];
  }
}
