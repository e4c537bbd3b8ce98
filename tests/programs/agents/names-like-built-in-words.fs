\ options: --vms 1
\ What is declared for classes comes before a built-in word that cannot be meant.
const max 10  enum STATE idle run ;  symbol in
agent a :*x max . run . 3 4 MAX .  in 1 out cr ; end-agent
0 a spawn drop settle  .tuples                 \ expect: 10 1 4
                                               \ expect: (in)

\ A class that works with the built-in word keeps it.
agent keeps :*x 3 4 max . cr ; end-agent
0 keeps spawn drop settle                      \ expect: 4
                                               \ expect-report: `max` is the built-in word here

\ Outside its loop, an index can only be the programmer's word.
5 constant j  const i 6
agent b :*x j . i .  1 0 do 3 2 do j . i . loop loop cr ; end-agent
0 b spawn drop settle                          \ expect: 5 6 0 2

\ Before `create`, a class is meant, even one that is yet to come.
agent new :*x ." new " ; end-agent
agent c :*x 0 new create drop  0 k create drop  0 pad create drop ; end-agent
agent k :*x ." k " ; end-agent
agent pad :*x ." pad " ; end-agent
0 c spawn drop settle cr                \ expect: new k pad
                                               \ expect-report: now hides the built-in word

\ A class's own names come first.
agent d
  par rd integer  var dup integer  const over 3  :recurse 4 ;  ::abs 5 ;
  :*emit 2 dup !  rd ? dup ? over . recurse . abs . cr ;
end-agent
1 1 d spawn drop settle                        \ expect: 1 2 3 4 5
