"""Finding the tasks that recur. The miner reads the order of steps, so it works in any language and without URLs.

1. Steps that stand for each other become one: `B4` and `B5`, or the rows of a list that lead to the same next step.
2. Steps that take turns through the log form a block. A button that several tasks share joins none.
3. A block that hardly ever comes without another is joined to it. No run holds a block twice, so where runs follow
   each other at once, the junction that looks most like a border stays open.
4. A jump back is an inner loop, such as a retried login, when other steps around it are taken once. Cutting a cycle at
   its way back follows Leno et al.'s segmentation by back edges (RPM_Segmentator).
5. Like runs form a routine, with branches where they differ in a small part.
6. A routine's runs must foretell each other's steps far better than the steps' frequencies do.
"""
