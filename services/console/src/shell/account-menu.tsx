import { Check, ChevronsUpDown } from 'lucide-react';
import { Button, Header, Menu, MenuItem, MenuSection, MenuTrigger, Popover } from 'react-aria-components';
import { useNavigate } from 'react-router';
import { labelOf } from '../format/words.js';
import { useSession, useSignOut } from '../session/use-session.js';
import { setTheme, themes, useTheme } from './theme.js';

export function AccountMenu() {
  const { member } = useSession();
  const theme = useTheme();
  const navigate = useNavigate();
  const signOut = useSignOut();
  const name = member.name ?? member.email;
  return (
    <MenuTrigger>
      <Button className="account" aria-label={`Account: ${name}`}>
        <span className="avatar">{[...name][0]?.toUpperCase()}</span>
        <span className="grow">
          <span className="truncate">{name}</span>
          <span className="muted small">{labelOf(member.role)}</span>
        </span>
        <ChevronsUpDown />
      </Button>
      <Popover className="popover" placement="top end">
        <Menu className="options account-menu">
          <MenuSection selectionMode="single" selectedKeys={[theme]}>
            <Header>Theme</Header>
            {themes.map((name) => (
              <MenuItem
                key={name}
                id={name}
                textValue={name}
                className="option"
                onAction={() => setTheme(name)}
              >
                {labelOf(name)}
                <Check />
              </MenuItem>
            ))}
          </MenuSection>
          <MenuItem className="option" onAction={() => navigate('/settings/account')}>
            Your account
          </MenuItem>
          <MenuItem className="option" onAction={() => signOut.mutate()}>
            Sign out
          </MenuItem>
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}
