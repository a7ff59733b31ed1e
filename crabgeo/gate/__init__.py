"""The one gate between reading and calculating: is each table what it is taken for?"""
