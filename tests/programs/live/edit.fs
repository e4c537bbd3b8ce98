\ Without a line to put it on, `edit` prints what it would offer.
: twice 2 * ;
agent a :*x 1 drop ; end-agent
edit twice      \ expect: redefine twice 2 * ;
edit a          \ expect: agent a :*x 1 drop ; end-agent  a upgrade
edit a.x        \ expect: amend a
                \ expect:   :*x 1 drop ;
                \ expect: end-agent
0 a spawn attach  edit x  detach   \ expect: :*x 1 drop ;
variable v  s" edit v" ' evaluate catch . 2drop cr   \ expect: -21
edit page       \ expect-error: `page` is no code of yours
