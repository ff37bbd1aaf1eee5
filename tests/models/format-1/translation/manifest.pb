enfr*q--corpus=corpus.txt
--source-lang=en
--target-lang=fr
--glossary=terms.csv
--engines=all
--classes=6
--threads=1
2
textî>ÆPt‹Ê®ï2
classes¬Ããš_°„[…2
aligner¯-\ËºR Þü2
lmÑZXÅRý*Äñ¹2
crfæ»gÀt1ÈŸ@2

bilanguageöå²IÄ"@÷2
frequentÔÀÒ*G±È4f2
maxent¾@*<XTM¿"2
memmþ@PMèöò‰=2
maxent-dynamicþ@äF?…©ç„×2
svm¾g\Ö1ùsún2
	svm-poly2þ}Q’†*xº\‘2
pair-ngrams·!»‰ÇƒB2
fstè0*µÔæfFê-2
combinedÙ¨ïðy5B
	dev pairsB

pairs readB
source vocabularyB
source words2B
target vocabularyB
target words2B
training pairsI#ûëæ®_2xy
ÇÉ‘µ%÷