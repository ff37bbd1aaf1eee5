frfr*1--text=fr.txt
--lang=fr
--order=3
--compact=true
2
text®0…%]tl2
lmΑ!7»Εγy΅…0οbώ)ψ