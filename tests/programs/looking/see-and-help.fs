\ Twice as much.
: double ( n -- 2n ) 2 * ;
agent a :*x 1 drop ; end-agent
see double  \ expect: : double ( n -- 2n ) 2 * ;
see a.x     \ expect: :*x 1 drop ;
see a       \ expect: agent a :*x 1 drop ; end-agent
help double
\ expect: double ( n -- 2n )
\ expect:   Twice as much
apropos twice  \ expect: double ( n -- 2n )                Twice as much
help t*
\ expect: t* ( ref# b# -- )
\ expect:   In an agent: enable a block of an activity's row, and disable its others
apropos "class Replace"
\ expect: amend ( "name" -- )               Replace or add parts of a class, up to
\ expect:                                   `end-agent`, and upgrade its agents
