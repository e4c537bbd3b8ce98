\ Correct code that `check` could take for mistakes.

agent pairs :*x 1 2 3 4 2over 2swap 2nip 2tuck 2drop 2drop 2drop ; end-agent
agent either :*x {*1 5 } {2 6 } . ; end-agent
agent copier :*x ref(y) extent 2drop ; :*y ; end-agent
agent both signal up signal UP :$up drop ; :$UP drop ; var h integer const H 1 :*x H h ! ; end-agent
agent index var i integer :*x 3 0 do I i ! loop ; end-agent

\ Words that do not come back.
: leaves ( n -- n ) dup 0< if drop bye then ;
: skip-caller r> drop ;
: early ( n -- ) dup if drop skip-caller then drop ;

\ Two choices that go together.
: twice { x -- } x if 1 then  x if drop then ;

\ Ways to write a comment.
: plus ( x y -- z ) f+ ;
: other-first ( F: r -- ) ( n -- ) f. . ;
: named ( name -- ) create ;
: prose ( -- ; prints a thing ) 1 . ;
: optional ( n -- [n] ) dup 0= if drop then ;
: shows ( str -- ) type ;
: sum ( d-a d-b -- d-c ) d+ ;
: my-if ( -- ) postpone if ;
: from-file ( -- n ) s" number.fs" included ;

\ Results on which the rest of the file depends.
variable option  0 option !  option @ [if] nonsense [then]
: square dup * ;  : cube dup square * ;  2 cube 8 <> [if] nonsense [then]
s" gforth" environment? [if] nonsense [then]
16 base !  FF constant top  decimal
: draw 1 6 random s>f ;  draw fconstant drawn
see dup  1 constant after-see  : uses after-see ;
