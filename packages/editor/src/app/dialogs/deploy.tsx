import { Rocket } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { DeployAction, DeployOutcome, DeployPlan } from '../../protocol.ts';
import { fetchPlan, runDeploy } from '../state/api.ts';
import { save } from '../state/file.ts';
import { closeDialog, isDirty, useEditor } from '../state/store.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DoneButton } from '../ui/dialog.tsx';
import { Checkbox } from '../ui/field.tsx';
import { Empty, Note } from '../ui/note.tsx';
import { messageOf } from '../ui/words.ts';
import { PlanSummary } from './plan-summary.tsx';

interface Job {
  plan: DeployPlan;
  steps: string[];
  outcome?: DeployOutcome;
  error?: string;
}

/** The refusals that the user may overrule, with the words in which they do. */
const WAIVERS: Record<string, string> = {
  conflict: 'Replace the live rules all the same',
  'tests-failed': 'Go ahead although tests fail',
};

const TITLES: Record<DeployAction, string> = { deploy: 'Deploy to Fastly', rollback: 'Roll back' };

export function DeployDialog(): ReactNode {
  const [{ action, attempt }, setRound] = useState({ action: 'deploy' as DeployAction, attempt: 0 });
  const [job, setJob] = useState<Job>();
  const revision = useEditor((state) => state.file?.revision ?? '');
  const isUnsaved = useEditor((state) => isDirty(state) || state.conflict !== undefined);

  function start(next: DeployAction): void {
    setJob(undefined);
    setRound({ action: next, attempt: attempt + 1 });
  }

  async function run(plan: DeployPlan, waived: string[]): Promise<void> {
    const steps: string[] = [];
    setJob({ plan, steps });
    try {
      const approved = { action, revision, expectHash: plan.hash, expectLive: plan.live?.hash ?? null };
      for await (const event of runDeploy({
        ...approved,
        force: waived.includes('conflict'),
        ignoreTests: waived.includes('tests-failed'),
      })) {
        if (!('progress' in event)) return setJob({ plan, steps, ...event });
        steps.push(event.progress);
        setJob({ plan, steps });
      }
      throw new Error('The answer ended early.');
    } catch (error) {
      setJob({ plan, steps, error: `${messageOf(error)} Check again to see what is live.` });
    }
  }

  if (job) return <JobDialog action={action} job={job} onStart={start} />;
  if (action === 'deploy' && isUnsaved) {
    return (
      <Dialog
        title={TITLES.deploy}
        size="medium"
        onClose={closeDialog}
        footer={<Button onClick={() => start('rollback')}>Roll back…</Button>}
      >
        <Empty
          icon={Rocket}
          title="Save first"
          action={
            <Button className="primary" onClick={save}>
              Save and compare
            </Button>
          }
        >
          What goes live is the file on disk, so that it can be committed and traced.
        </Empty>
      </Dialog>
    );
  }
  return (
    <PlanDialog
      key={`${attempt} ${revision}`}
      action={action}
      revision={revision}
      onStart={start}
      onApprove={run}
    />
  );
}

interface PlanDialogProps {
  action: DeployAction;
  revision: string;
  onStart: (action: DeployAction) => void;
  onApprove: (plan: DeployPlan, waived: string[]) => void;
}

function PlanDialog({ action, revision, onStart, onApprove }: PlanDialogProps): ReactNode {
  const [{ plan, error }, setAnswer] = useState<{ plan?: DeployPlan; error?: string }>({});
  const [waived, setWaived] = useState<string[]>([]);
  useEffect(() => {
    fetchPlan({ action, revision }).then(
      (found) => setAnswer({ plan: found }),
      (failure) => setAnswer({ error: messageOf(failure) }),
    );
  }, [action, revision]);

  const canGo =
    plan &&
    (!plan.unchanged || plan.setup.length > 0) &&
    plan.refusals.every(({ code }) => waived.includes(code));
  const footer = (
    <>
      {action === 'rollback' ? (
        <Button onClick={() => onStart('deploy')}>Back</Button>
      ) : (
        <Button disabled={!error && !plan?.previous} onClick={() => onStart('rollback')}>
          Roll back…
        </Button>
      )}
      <span className="grow" />
      {error && <Button onClick={() => onStart(action)}>Check again</Button>}
      {plan && (
        <Button className="primary" disabled={!canGo} onClick={() => onApprove(plan, waived)}>
          {action === 'deploy' ? 'Deploy' : 'Roll back to'} <code>{plan.hash}</code>
        </Button>
      )}
    </>
  );
  return (
    <Dialog title={TITLES[action]} size="medium" onClose={closeDialog} footer={footer}>
      {error && <Note severity="error">{error}</Note>}
      {!plan && !error && <progress aria-label="Comparing with what is live" />}
      {plan?.refusals.map(({ code, message }) => (
        <Note key={code} severity="error">
          <p>{message}</p>
          {WAIVERS[code] && (
            <Checkbox
              label={WAIVERS[code]}
              checked={waived.includes(code)}
              onChange={(checked) =>
                setWaived(checked ? [...waived, code] : waived.filter((other) => other !== code))
              }
            />
          )}
        </Note>
      ))}
      {plan && <PlanSummary plan={plan} />}
    </Dialog>
  );
}

function JobDialog({
  action,
  job,
  onStart,
}: {
  action: DeployAction;
  job: Job;
  onStart: (action: DeployAction) => void;
}): ReactNode {
  const { plan, steps, outcome, error } = job;
  const isOver = outcome !== undefined || error !== undefined;
  const footer = isOver && (
    <>
      {error ? (
        <Button onClick={() => onStart(action)}>Check again</Button>
      ) : (
        plan.live && <Button onClick={() => onStart('rollback')}>Roll back…</Button>
      )}
      <span className="grow" />
      <DoneButton onClick={closeDialog} />
    </>
  );
  return (
    <Dialog title={TITLES[action]} size="medium" onClose={isOver ? closeDialog : undefined} footer={footer}>
      <div className="stack" role="log">
        <p className="lines muted">{steps.join('\n')}</p>
        {error && <Note severity="error">{error}</Note>}
        {outcome && (
          <Note severity={outcome.confirmation.status === 'confirmed' ? 'success' : 'warning'}>
            <strong>
              {action === 'deploy' ? 'Deployed' : 'Rolled back to'} <code>{outcome.hash}</code>
            </strong>
            <p>{[outcome.confirmation.message, ...outcome.notices].join('\n')}</p>
          </Note>
        )}
      </div>
      {!isOver && <progress aria-label="Working" />}
    </Dialog>
  );
}
