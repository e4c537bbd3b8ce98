7 name>string  \ expect-error: 7 is not a name token
