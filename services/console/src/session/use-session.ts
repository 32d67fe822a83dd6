import type { Member } from '@andon/schemas/identity';
import type { Role } from '@andon/schemas/vocabulary';
import { useMutation, useQuery } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { changed, queryClient, sessionKey } from '../api/client.js';
import { hasStatus, request, setCsrfToken } from '../api/request.js';
import { toastError } from '../ui/toasts.js';

export interface Session {
  member: Member;
  workspace_id: string;
  csrf_token: string;
  has_password: boolean;
}

/** What was read as one member must never be shown to the next. */
function adopt(session: Session | null): Session | null {
  setCsrfToken(session?.csrf_token ?? '');
  if (queryClient.getQueryData<Session>(sessionKey)?.member.id !== session?.member.id) {
    queryClient.removeQueries({
      predicate: ({ queryKey }) => ![...sessionKey, 'invitation'].includes(String(queryKey[0])),
    });
  }
  return session;
}

/** Null when nobody is signed in. */
export function useSessionQuery() {
  return useQuery({
    queryKey: sessionKey,
    queryFn: () =>
      request<Session>('GET', '/v1/session').then(adopt, (error) => {
        if (hasStatus(error, 401)) return adopt(null);
        throw error;
      }),
  });
}

export const SessionContext = createContext<Session | null>(null);

export function useSession() {
  const session = use(SessionContext);
  if (!session) throw new Error('This page needs a session.');
  const { role } = session.member;
  return { ...session, mayChange: role === 'owner', mayAudit: role !== 'member' };
}

function onSuccess(session: Session | null): void {
  queryClient.setQueryData(sessionKey, adopt(session));
  void changed(...sessionKey);
}

export const useSignIn = () =>
  useMutation({
    mutationFn: (body: { email: string; password: string; workspace_id?: string }) =>
      request<Session>('POST', '/v1/session', { body }),
    onSuccess,
  });

export const useSignOut = () =>
  useMutation({
    mutationFn: () => request('DELETE', '/v1/session'),
    onSuccess: () => onSuccess(null),
    onError: toastError,
  });

export interface Invitee {
  email: string;
  role: Role;
  workspace_id: string;
}

export const useInvitation = (token: string) =>
  useQuery({
    queryKey: ['invitation', token],
    queryFn: () => request<Invitee>('POST', '/v1/invitations/inspect', { body: { token } }),
    staleTime: 'static',
  });

export const useAcceptInvitation = () =>
  useMutation({
    mutationFn: (body: { token: string; password: string; name?: string }) =>
      request<Session>('POST', '/v1/invitations/accept', { body }),
    onSuccess,
  });

export const useChangePassword = () =>
  useMutation({
    mutationFn: (body: { current_password: string; password: string }) =>
      request('PUT', '/v1/session/password', { body }),
  });
