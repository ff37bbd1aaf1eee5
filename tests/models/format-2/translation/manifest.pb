enfr*Å--corpus=corpus.txt
--source-lang=en
--target-lang=fr
--glossary=terms.csv
--engines=all
--classes=6
--quality=best
--recurrent-words=2000
--recurrent-embedding=64
--recurrent-state=64
--threads=1
2
textŠ>jxY¨hq,¯2
memoryò:!ém×g°2
classesô‹‹1/ä2
aligner%Œ¼Qíù«\2
lmªS“Š¿<@¼2
crfÌñú­E›ò2

bilanguageögéyN¸2
frequentÔ²}0fÿƒé2
maxent–'€èxsJü2
memm–'$[;‚sœ02
maxent-dynamic–)5%jÿ+Æ2
svmÖ5]
æô‹n\2
	svm-poly2–9B¥(×‡¦2
pair-ngramsÓ½396-¨@2
fst¨,¸„Yu½*ğ2
	recurrentÄ²/dVÍü«şc2
combinedŞ</MdÌyE2
combined-fast£:5S)³ŞB
	dev pairsB

pairs readB
source vocabularyB
source words2B
target vocabularyB
target words2B
training pairsI­§šø+«[Êy®”˜Ú—=`.