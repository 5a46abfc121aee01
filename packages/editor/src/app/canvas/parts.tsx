import { type EdgeProps, Handle, type NodeProps, Position, useViewportStore } from '@xyflow/react';
import { type CSSProperties, memo, type ReactNode } from 'react';
import { linesOf } from '../model/geometry.ts';
import { sentenceOf, titleOf } from '../model/node-info.ts';
import { Glyph, lookOf } from '../ui/glyph.tsx';
import { SeverityIcon } from '../ui/note.tsx';
import { count, formatCompact } from '../ui/words.ts';
import type { OutputView, RuleNode, WireEdge } from './elements.ts';

/** Below this zoom words cannot be read, and leaving them out keeps a large graph smooth. */
const DISTANT_ZOOM = 0.3;

const Card = memo(function Card({ data }: Pick<RuleNode, 'data'>): ReactNode {
  const { node, outputs, state = '', flag } = data;
  const isDistant = useViewportStore(({ transform }) => transform[2] < DISTANT_ZOOM);
  return (
    <div
      className={`node ${state} ${flag?.severity ?? ''} ${isDistant ? 'distant' : ''}`}
      data-tone={lookOf(node).tone}
    >
      <Handle type="target" position={Position.Left} isConnectable={false} isConnectableStart={false} />
      {!isDistant && (
        <>
          <div className="node-head row">
            <Glyph node={node} />
            <span className="grow clip">{titleOf(node)}</span>
            {flag && (
              <span className="flag" title={flag.text}>
                <SeverityIcon severity={flag.severity} />
              </span>
            )}
          </div>
          <p
            className="node-text"
            style={{ '--lines': linesOf(node) } as CSSProperties}
            title={sentenceOf(node)}
          >
            {sentenceOf(node)}
          </p>
        </>
      )}
      {outputs.map((output) =>
        isDistant ? (
          <Handle key={output.name} id={output.name} type="source" position={Position.Right} />
        ) : (
          <OutputRow key={output.name} output={output} />
        ),
      )}
    </div>
  );
});

function OutputRow({
  output: { name, label, className, actual, requests },
}: {
  output: OutputView;
}): ReactNode {
  return (
    <div className={`node-output row ${className}`}>
      {actual !== undefined && (
        <code className="actual clip" title={actual}>
          {actual}
        </code>
      )}
      <span className="name clip">{label}</span>
      {requests !== undefined && (
        <span
          className="badge"
          data-tone={requests > 0 ? 'teal' : 'neutral'}
          title={count(requests, 'request')}
        >
          {formatCompact(requests)}
        </span>
      )}
      <Handle
        id={name}
        type="source"
        position={Position.Right}
        title="Drag to a node, or click to choose one"
      />
    </div>
  );
}

function Wire({ data }: EdgeProps<WireEdge>): ReactNode {
  return (
    <>
      <path className="wire-reach" d={data?.path} />
      <path
        className={`wire ${data?.className}`}
        d={data?.path}
        style={{ strokeWidth: data?.width }}
        markerEnd="url(#wire-tip)"
      />
    </>
  );
}

/** The arrowhead that every edge on the page shares. */
export function WireTip(): ReactNode {
  return (
    <svg className="visually-hidden" aria-hidden="true">
      <marker
        id="wire-tip"
        markerUnits="userSpaceOnUse"
        markerWidth="9"
        markerHeight="10"
        refX="1"
        refY="5"
        orient="auto"
      >
        <path className="wire-tip" d="M0,0.5 L8,5 L0,9.5 z" />
      </marker>
    </svg>
  );
}

export const NODE_TYPES = { rule: ({ data }: NodeProps<RuleNode>): ReactNode => <Card data={data} /> };
export const EDGE_TYPES = { wire: memo(Wire) };
