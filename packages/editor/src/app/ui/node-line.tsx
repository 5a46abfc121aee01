import type { ReactNode } from 'react';
import type { RawNode } from '../model/document.ts';
import { sentenceOf, titleOf } from '../model/node-info.ts';
import { Glyph } from './glyph.tsx';

/** A node as one entry of a list. */
export function NodeLine({
  node,
  detail = `${titleOf(node)} · ${node.id}`,
}: {
  node: RawNode;
  detail?: string;
}): ReactNode {
  return (
    <>
      <Glyph node={node} />
      <span className="grow">
        <span className="clip block">{sentenceOf(node)}</span>
        <span className="hint clip">{detail}</span>
      </span>
    </>
  );
}
