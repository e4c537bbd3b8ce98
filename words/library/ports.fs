\ The ports of PIOS, for the prompt and for Forth agents. A port is a tuple (PORT, n, x).

symbol PORT

\ What a port of this node holds. One that has never been written holds 0.
: port@ ( n -- x ) PORT over 0b110 3 ?exist if PORT swap 0b110 3 rd else drop 0 then ;

: port! ( x n -- ) PORT over 0b110 3 rm  PORT swap rot 3 out ;
