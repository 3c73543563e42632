boot:
  security:
    tokens:
      secret: only-for-development-where-anyone-may-know-it
