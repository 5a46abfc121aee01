import { type Property, property } from './property.ts';

export const SETTINGS: readonly Property[] = [
  property('onNoMatch', 'choice', 'Unconnected outputs', 'An output with no edge answers 503, or allows.', {
    choices: ['block', 'allow'],
    default: 'block',
  }),
  property(
    'defaultBackend',
    'backend',
    'Default backend',
    'The id or name of the backend node that allowed requests go to.',
  ),
  property('actionHeader', 'boolean', 'Action header', 'Say what was decided in `X-VCE-Action`.', {
    default: true,
  }),
];
