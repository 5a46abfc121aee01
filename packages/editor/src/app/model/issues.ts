import { type Issue, quote } from '@edgeward/graph-schema';
import { capitalized } from './node-info.ts';

/** An issue's message without its place, for where the place is plain to see. */
export function causeOf({ message, nodeId }: Issue): string {
  const node = nodeId === undefined ? '' : `Node ${quote(nodeId)}`;
  const place = message.startsWith(node) ? /^(?:, )?\S*: /.exec(message.slice(node.length)) : null;
  return place ? capitalized(message.slice(node.length + place[0].length)) : message;
}

/** The issues at or below a path, with their paths made relative to it. */
export function issuesUnder(issues: readonly Issue[], ...path: Issue['path']): Issue[] {
  return issues
    .filter((issue) => path.every((key, index) => issue.path[index] === key))
    .map((issue) => ({ ...issue, path: issue.path.slice(path.length) }));
}

/** As `issuesUnder`, worded for a form that edits that part of the file. */
export function issuesForForm(issues: readonly Issue[] = [], ...path: Issue['path']): Issue[] {
  return issuesUnder(issues, ...path).map((issue) => ({ ...issue, message: causeOf(issue) }));
}
