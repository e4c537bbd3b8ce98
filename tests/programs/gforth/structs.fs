struct  char% field tag  cell% 2 * field pair  char% field flag  end-struct node%
node% . .  0 pair . 0 flag . cr  \ expect: 32 8 8 24
1 allot  node% %allot dup 8 mod .  here swap - . cr  \ expect: 0 32
$12345678 pad l!  pad w@ hex. pad l@ hex.  -8 1 arshift . cr  \ expect: $5678 $12345678 -4
