s" Nowhere.txt" r/o open-file throw
\ expect-error: cannot open Nowhere.txt: no such file or directory
