\ Without a line to put it on, `edit` prints what it would offer.
: twice 2 * ;
agent a :*x 1 drop ; end-agent
edit twice      \ expect: redefine twice 2 * ;
edit a          \ expect: agent a :*x 1 drop ; end-agent  a upgrade
edit a.x        \ expect: amend a
                \ expect:   :*x 1 drop ;
                \ expect: end-agent
0 a spawn attach  edit x  detach   \ expect: :*x 1 drop ;
edit page       \ expect-error: `page` has no source of yours
