\ The search order, built on `get-order` and `set-order`.

: (context) ( -- widn ... wid1 n )
  get-order dup 0= if -50 s" the search order is empty" (fail) then ;
: (context!) ( wid -- ) >r (context) nip r> swap set-order ;

\ Search a wordlist before all others.
: >order ( wid -- ) >r get-order r> swap 1+ set-order ;

\ Copy the first wordlist of the search order, for a vocabulary to replace.
: also ( -- ) (context) over swap 1+ set-order ;

\ Take the first wordlist out of the search order.
: previous ( -- ) (context) nip 1- set-order ;

\ Search the Forth wordlist alone.
: only ( -- ) -1 set-order ;

\ Have new words go into the first wordlist of the search order.
: definitions ( -- ) (context) over set-current  0 do drop loop ;

\ Replace the first wordlist of the search order by Forth's.
: forth ( -- ) forth-wordlist (context!) ;

\ Replace the first wordlist of the search order by the one for an editor's words.
: editor ( -- ) (editor-wordlist) (context!) ;

\ Define a word that replaces the first wordlist of the search order by a new one.
: vocabulary ( "name" -- )
  wordlist dup  : postpone literal postpone (context!) postpone ;  (name-wordlist) ;
