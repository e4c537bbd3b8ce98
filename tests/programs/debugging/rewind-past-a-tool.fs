%pios
tool t  1 Print Cr Return  end-tool
%forth
1000 ticks
%pios
tool t  2 Print Cr Return  end-tool
%forth
500 rewind  \ expect-report: a definition that was made inside a process has been undone too
%pios
@t Call     \ expect: 1
