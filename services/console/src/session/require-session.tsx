import type { ReactNode } from 'react';
import { Loaded } from '../ui/states.js';
import { SignInPage } from './sign-in-page.js';
import { SessionContext, useSessionQuery } from './use-session.js';

/** Sign-in takes the page's place and keeps its address, so that a link from an email still leads there. */
export function RequireSession({ children }: { children: ReactNode }) {
  const query = useSessionQuery();
  if (query.data === undefined) return <Loaded query={query}>{() => null}</Loaded>;
  if (query.data === null) return <SignInPage />;
  return (
    <SessionContext key={query.data.member.id} value={query.data}>
      {children}
    </SessionContext>
  );
}
