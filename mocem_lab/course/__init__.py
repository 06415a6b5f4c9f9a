"""The week's course: its exercises, the handout, and marking.

    exercises   what each exercise asks for, and the cases that test it
    checks      running a student's function on those cases, and saying what is wrong
    answers     finding a student's answers in a saved notebook
    parts       the parts from which a student builds Algorithm 11
    own_parts   gathering those that the student has written
    handouts    copies of the notebooks for readers and for students
    sheet       what nbgrader marks: a student's answers between our questions and our checks
    marking     `mocem mark`, which drives nbgrader
    reports     the gradebook as a CSV file, and a feedback page for each student

Only the last three need nbgrader, which is the extra `course`.
"""
