\ The ways to declare locals.

\ Declare locals, as in `{: a b | c -- comment :}`. Those before `|` come from the stack.
: {: ( "names" -- ) begin (next-name) (read-local) until ; immediate compile-only

\ Declare locals, as in `{ a b -- comment }`. `f:` or `d:` before a name is its type.
: { ( "names" -- ) postpone {: ; immediate compile-only

\ Declare locals up to a `|`. The first takes the top of the stack.
: locals| ( "names" -- )
  begin (next-name) 2dup s" |" str= 0= over and while (local) repeat 2drop
; immediate compile-only
