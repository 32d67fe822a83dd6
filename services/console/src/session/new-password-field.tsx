import { TextField } from '../ui/fields.js';

interface Props {
  name: string;
  value: string;
  onChange(value: string): void;
}

export function NewPasswordField(props: Props) {
  return (
    <TextField
      label="New password"
      hint="At least 12 characters."
      type="password"
      autoComplete="new-password"
      minLength={12}
      isRequired
      {...props}
    />
  );
}
