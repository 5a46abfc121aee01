import { resolveField } from '@edgeward/graph-schema';
import type { ConditionTrace, Decision, TraceStep } from '@edgeward/interpreter';
import { type ReactNode, useState } from 'react';
import { nodesById, type RawNode } from '../model/document.ts';
import { outputLabel, sentenceOf } from '../model/node-info.ts';
import { verdictOf } from '../model/verdict.ts';
import { goToNode } from '../state/commands.ts';
import { useDocument } from '../state/store.ts';
import { Button } from '../ui/button.tsx';
import { Glyph, OUTCOME_TONES } from '../ui/glyph.tsx';
import { count, quoted } from '../ui/words.ts';

const LAST_STEPS = 12;

export function Verdict({ decision, children }: { decision: Decision; children?: ReactNode }): ReactNode {
  const details = detailsOf(decision);
  return (
    <div className="verdict stack tight" data-tone={OUTCOME_TONES[decision.outcome]}>
      <div className="row">
        <p className="title grow" role="status">
          {verdictOf(decision)}
        </p>
        {children}
      </div>
      {details.length > 0 && (
        <dl className="facts">
          {details.map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      )}
    </div>
  );
}

function detailsOf(decision: Decision): [string, string][] {
  const { backend, cache } = decision;
  const edits = (list: Decision['requestHeaders']): string | undefined =>
    list?.map(({ operation, name, value }) => `${operation} ${name}${value && `: ${value}`}`).join('\n');
  const details: Record<string, string | number | undefined> = {
    Message: decision.message,
    Location: decision.location,
    Target: backend ? `${backend.host}:${backend.port}${decision.target ?? ''}` : undefined,
    'Retry after': decision.retryAfter && count(decision.retryAfter, 'second'),
    Score: decision.score,
    Request: edits(decision.requestHeaders),
    Response: edits(decision.responseHeaders),
    Cache:
      cache &&
      (cache.mode === 'pass'
        ? 'bypassed'
        : cache.ttlSeconds === undefined
          ? 'as the origin says'
          : count(cache.ttlSeconds, 'second')),
  };
  return Object.entries(details).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
}

/** The path that a request took. Of a long one, the end: that is where it was decided. */
export function Trace({ steps }: { steps: TraceStep[] }): ReactNode {
  const nodes = nodesById(useDocument());
  const [isWhole, setWhole] = useState(false);
  const hidden = isWhole ? 0 : Math.max(0, steps.length - LAST_STEPS);
  return (
    <>
      {hidden > 0 && (
        <Button className="small" onClick={() => setWhole(true)}>
          Show {count(hidden, 'earlier step')}
        </Button>
      )}
      <ol className="trace bleed" aria-label="Path">
        {steps.slice(hidden).map((step) => {
          const node = nodes.get(step.nodeId);
          return node && node.type !== 'request' && <Step key={step.nodeId} node={node} step={step} />;
        })}
      </ol>
    </>
  );
}

function labelOf(field: string): string {
  const reference = resolveField(field);
  return reference.kind === 'field' ? reference.spec.label : field;
}

function Step({ node, step }: { node: RawNode; step: TraceStep }): ReactNode {
  const { conditions = [], note, output } = step;
  const line = ({ field, actual, result }: ConditionTrace, index: number): ReactNode => (
    <span key={index} className="hint">
      {labelOf(field)} is <code>{quoted(actual)}</code>
      {conditions.length > 1 && `: ${result}`}
    </span>
  );
  return (
    <li>
      <button type="button" className="item" onClick={() => goToNode(node.id)}>
        <Glyph node={node} />
        <span className="grow">
          <span className="sentence">{sentenceOf(node)}</span>
          {conditions.map(line)}
          {note && <span className="hint">{note}</span>}
        </span>
        {output !== undefined && (
          <span className="badge" data-tone="blue">
            {outputLabel(node, output)}
          </span>
        )}
      </button>
    </li>
  );
}
