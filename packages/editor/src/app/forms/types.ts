import type { Issue, Property } from '@edgeward/graph-schema';
import type { Data } from '../model/document.ts';
import type { ControlProps } from '../ui/field.tsx';

/** What the control for one property is given. */
export interface PropertyControlProps {
  property: Property;
  /** The object that the property belongs to. */
  data: Data;
  control: ControlProps;
  onChange: (value: unknown) => void;
}

export interface FormProps {
  properties: readonly Property[];
  data: Data;
  /** With paths that start inside `data`. */
  issues: Issue[];
  /** `run` names what is being edited, so that typing in it is undone as one. */
  onChange: (data: Data, run: string) => void;
  /** Leaves out the help, for a form that is repeated. */
  terse?: boolean;
}
