import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button as AriaButton, type ButtonProps } from 'react-aria-components';
import { Link } from 'react-router';

interface Look {
  variant?: 'plain' | 'primary' | 'danger' | 'good' | 'quiet';
  icon?: LucideIcon;
  children?: ReactNode;
}

export function Button({
  variant = 'plain',
  icon,
  children,
  ...props
}: Look & Omit<ButtonProps, 'children'>) {
  const Icon = props.isPending ? LoaderCircle : icon;
  return (
    <AriaButton className={`button ${variant} ${children ? '' : 'icon-only'}`} {...props}>
      {Icon && <Icon className={props.isPending ? 'spin' : undefined} />}
      {children}
    </AriaButton>
  );
}

export function LinkButton({ variant = 'plain', icon: Icon, children, to }: Look & { to: string }) {
  return (
    <Link className={`button ${variant}`} to={to}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
