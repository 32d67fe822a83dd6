import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button as AriaButton, type ButtonProps } from 'react-aria-components';
import { Link } from 'react-router';

interface Look {
  variant?: 'plain' | 'primary' | 'danger' | 'good' | 'quiet';
  icon?: LucideIcon;
  children?: ReactNode;
}

export function Button(props: Look & Omit<ButtonProps, 'children'>) {
  // React Aria's own pending state announces the button by its id, which dangles once a dialog has closed.
  const { variant = 'plain', icon, children, isPending, onPress, ...rest } = props;
  const Icon = isPending ? LoaderCircle : icon;
  return (
    <AriaButton
      className={`button ${variant} ${children ? '' : 'icon-only'}`}
      aria-disabled={isPending || undefined}
      onPress={isPending ? undefined : onPress}
      {...rest}
    >
      {Icon && <Icon className={isPending ? 'spin' : undefined} />}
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
