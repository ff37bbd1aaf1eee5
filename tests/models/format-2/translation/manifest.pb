enfr*q--corpus=corpus.txt
--source-lang=en
--target-lang=fr
--glossary=terms.csv
--engines=all
--classes=6
--threads=1
2
textŠ>jxY¨hq,¯2
memoryò:!ém×g°2
classesô‹‹1/ä2
aligner¯(æ€©øÛQ¾!2
lmÑRW æZL2
crfÌñú­E›ò2

bilanguageögéyN¸2
frequentÔ²}0fÿƒé2
maxent´,5ÿş‡¶(2
memmô,M¯â©9-ÈQ2
maxent-dynamicô0
¿:IEko2
svm´G_î(³}ÿX†2
	svm-poly2ôNéQBöHjfz2
pair-ngramsÓ½396-¨@2
fst¨,¸„Yu½*ğ2
combinedöIP²âªŞô2
combined-fast£:5S)³ŞB
	dev pairsB

pairs readB
source vocabularyB
source words2B
target vocabularyB
target words2B
training pairsI­§šø+«[Êy5‘—àsº