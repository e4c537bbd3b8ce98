\ A string literal stays as it is, so what `evaluate` finds there needs a message.
s" −1" evaluate  \ expect-error: typed plainly it is `-1`
