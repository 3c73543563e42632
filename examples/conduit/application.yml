server:
  context-path: /api
  cors:
    allowed-origins: "*"

boot:
  security:
    # The secret comes from the variable BOOT_SECURITY_TOKENS_SECRET.
    tokens:
      scheme: Token
      lifetime: 7d
