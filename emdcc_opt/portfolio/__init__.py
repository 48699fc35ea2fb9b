"""Sources of plans and bounds that work on one run side by side, and share nothing else.

component.py   The interface: is it ready, and advance by this much.
components/    A file for each kind. A new one also takes a line in `selection.py`.
selection.py   Which of them a question gets.
scheduler.py   The only owner of threads and shares.
gains.py       How fast each has lately closed the gap.
"""
