import { ReactFlow, ReactFlowProvider } from '@xyflow/react';
import { type ReactNode, useMemo } from 'react';
import type { RawDocument } from '../model/document.ts';
import { arrange } from '../model/layout.ts';
import { createDrawer } from './elements.ts';
import { NO_MARKS } from './marks.ts';
import { EDGE_TYPES, NODE_TYPES } from './parts.tsx';

const FIT = { maxZoom: 0.9, padding: '14px' } as const;

/** A graph to look at and pan, not to edit. */
export function Preview({ document }: { document: RawDocument }): ReactNode {
  const elements = useMemo(
    () => createDrawer()({ document: arrange(document), marks: NO_MARKS }),
    [document],
  );
  return (
    <div className="preview">
      <ReactFlowProvider>
        <ReactFlow
          id="preview"
          {...elements}
          nodeTypes={NODE_TYPES}
          edgeTypes={EDGE_TYPES}
          nodesDraggable={false}
          nodesFocusable={false}
          edgesFocusable={false}
          elementsSelectable={false}
          deleteKeyCode={null}
          zIndexMode="manual"
          minZoom={0.3}
          fitView
          fitViewOptions={FIT}
        />
      </ReactFlowProvider>
    </div>
  );
}
