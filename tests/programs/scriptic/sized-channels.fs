%scriptic
grid[row < 2][3]<<>>(value) == { row @ . value @ . cr }
run int v: (grid[1][2]<<(7) & grid[1][2]>>(v?))    \ expect: 1 7
%forth
save-session sized.ron
load-session sized.ron
%scriptic
start grid[2][0]<<(7)                              \ expect-error: this index of `grid<<` has to be 0 to 1, not 2
start int v: grid[0][-1]>>(v?)                     \ expect-error: this index of `grid>>` has to be 0 to 2, not -1
%forth
settle faults . cr                                 \ expect: 2
