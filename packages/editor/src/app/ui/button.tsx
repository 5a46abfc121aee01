import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';

type ButtonProps = ComponentProps<'button'> & { icon?: LucideIcon };

export function Button({ icon: Icon, className = '', children, ...rest }: ButtonProps): ReactNode {
  return (
    <button type="button" className={`button ${className}`} {...rest}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  shortcut,
  ...rest
}: ButtonProps & { icon: LucideIcon; label: string; shortcut?: string }): ReactNode {
  const title = shortcut ? `${label} (${shortcut})` : label;
  return <Button className="quiet icon" aria-label={label} title={title} {...rest} />;
}
