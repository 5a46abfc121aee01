import type { ReactNode } from 'react';
import type { DeployPlan } from '../../protocol.ts';
import { ProblemLines } from '../ui/field.tsx';
import { LongList } from '../ui/long-list.tsx';
import { Bar, Note, type Tone } from '../ui/note.tsx';
import { count, formatNumber } from '../ui/words.ts';

const CHANGE_TONES: Record<DeployPlan['changes'][number]['kind'], Tone> = {
  added: 'green',
  removed: 'red',
  changed: 'amber',
};

const LAYOUTS: Record<DeployPlan['size']['layout'], string> = {
  inline: 'in one Config Store item',
  parts: 'split over Config Store items',
  kv: 'in the KV Store',
};

export function PlanSummary({ plan }: { plan: DeployPlan }): ReactNode {
  const { service, live, size, tests, changes } = plan;
  return (
    <>
      <dl className="facts roomy">
        <dt>Service</dt>
        <dd>
          {service.name} <code className="muted">{service.id}</code>
        </dd>
        <dt>Live now</dt>
        <dd>
          {live ? <code>{live.hash}</code> : 'No rules yet'}
          {live?.deployedAt && (
            <span className="muted"> since {new Date(live.deployedAt).toLocaleString()}</span>
          )}
          {live?.problem && <ProblemLines problems={[{ severity: 'error', message: live.problem }]} />}
        </dd>
        <dt>Size</dt>
        <dd className="stack tight">
          {formatNumber(size.bytes)} of {formatNumber(size.limit)} bytes, {LAYOUTS[size.layout]}. The store
          will hold {size.items} of {size.itemLimit} items.
          <Bar share={size.bytes / size.limit} tone="blue" />
        </dd>
        <dt>Tests</dt>
        <dd>
          {tests.passed + tests.failed.length === 0
            ? 'None'
            : `${formatNumber(tests.passed)} passing, ${formatNumber(tests.failed.length)} failing`}
          <ProblemLines
            problems={tests.failed.map(({ name, message }) => ({
              severity: 'error',
              message: `${name}: ${message}`,
            }))}
          />
        </dd>
        {plan.warnings.length > 0 && (
          <>
            <dt>Warnings</dt>
            <dd>
              <ProblemLines
                problems={plan.warnings.map(({ message }) => ({ severity: 'warning', message }))}
              />
            </dd>
          </>
        )}
        {plan.setup.length > 0 && (
          <>
            <dt>Set-up</dt>
            <dd>{plan.setup.join('\n')}</dd>
          </>
        )}
      </dl>
      {plan.unchanged ? (
        <Note severity="success">These rules are live already.</Note>
      ) : (
        <section className="card stack tight">
          <h3 className="heading">
            {changes.length > 0
              ? `${count(changes.length, 'change')} to the live rules`
              : 'Only the layout differs from the live rules'}
          </h3>
          <LongList label="Changes" className="stack tight" items={changes}>
            {({ kind, id, summary, details }) => (
              <div className="change">
                <span className="badge" data-tone={CHANGE_TONES[kind]}>
                  {kind}
                </span>
                <div>
                  {summary} <code className="muted">{id}</code>
                  <p className="hint lines">{details.join('\n')}</p>
                </div>
              </div>
            )}
          </LongList>
        </section>
      )}
    </>
  );
}
