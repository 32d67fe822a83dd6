name: refund_agent
instructions: Help with orders. Look an order up before you refund it.
operations: [lookup_order, refund_order]
controls:
  max_turns: 8
  timeout: 30000
  inputs:
    - control: no_secrets
  operations:
    - control: require_refund_approval
      when: { kind: action, name: refund_order }
  outputs:
    - control: safe_reply
