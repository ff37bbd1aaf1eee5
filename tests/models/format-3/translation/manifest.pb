enfr*q--corpus=corpus.txt
--source-lang=en
--target-lang=fr
--glossary=terms.csv
--engines=all
--classes=6
--threads=1
2
text»ER&^°R·2
memory“}fŒõËDğœ2
classes´	…–Í‡E2
alignerÇ/Û[WÒÏZí2
profilesÏş`	
¼ÒD˜2
lmªfÏàQš72
crfŒ£qŸwfÚÓ2

bilanguageöÁcê)†÷t2
frequentÔmhK{¹L%¡2
maxent–'ıJêåÿùç2
memm–'wV9tò2
maxent-dynamicÖ(c&jüäG-¶2
svm–1\Ü((4k2
	svm-poly2–4¹ˆøùw…›2
pair-ngramsç!ËÙ•ğæò2
fstè0/q}KL¼Q¤2
small-recurrent£:5S)³Ş2
combinedşCñJcrL[2
checkerù
Y¤î¾¦İ72
correctionsÿ1¿gğXÔÕB
	dev pairsB

pairs readB
source vocabularyB
source words5B
target vocabularyB
target words5B
training pairsIkÉpÇy©XU-èb#Á