import { useSession } from '../../session/use-session.js';
import { Select } from '../../ui/choices.js';
import { Loaded } from '../../ui/states.js';
import { useFilters } from '../../ui/use-filters.js';
import { useMembers } from '../members/use-members.js';
import { TokensCard } from './tokens-card.js';

/** One's own tokens, or those of the member in the address: a member's are made for them by an owner. */
export function TokensPage() {
  const session = useSession();
  const { filters, setFilters } = useFilters(['member']);
  return (
    <Loaded query={useMembers()}>
      {(members) => {
        const member = members.find(({ id }) => id === filters.member) ?? session.member;
        return (
          <>
            <div className="columns">
              <Select
                label="Tokens of"
                options={members.map(({ id, email }) => ({ id, label: email }))}
                value={member.id}
                onChange={(id) => setFilters({ member: id })}
              />
              <div />
            </div>
            <TokensCard key={member.id} member={member} />
          </>
        );
      }}
    </Loaded>
  );
}
